"""Writing a report to a file: whole or not at all, and never over an input."""

import os
import shutil
from collections.abc import Iterable
from pathlib import Path

import rankcore as rc


def check_target(target: Path, inputs: Iterable[Path]) -> None:
    """Refuse, before any work is done, a file that cannot or must not be written."""
    if not target.parent.is_dir() or target.is_dir():
        reason = "it is a folder" if target.is_dir() else "its folder does not exist"
        raise rc.OptionError(f"Cannot write {target}: {reason}.")
    if target.exists() and any(path.exists() and target.samefile(path) for path in inputs):
        raise rc.OptionError(f"{target} is an input of this run. Choose another output file.")


def write_whole(target: Path, content: str | bytes) -> None:
    """Write beside the target, then move the finished file into its place."""
    raw = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    try:
        if target.exists() and not target.is_file():  # A pipe or a device cannot be replaced.
            target.write_bytes(raw)
            return
        final = target.resolve()
        draft = final.with_name(f".{final.name}.{os.getpid()}.tmp")
        try:
            draft.write_bytes(raw)
            if final.exists():
                shutil.copymode(final, draft)
            draft.replace(final)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise rc.OptionError(f"Cannot write {target}: {error.strerror}.") from None
