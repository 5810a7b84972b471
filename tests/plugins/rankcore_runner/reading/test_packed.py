import bz2
import gzip
import io
import lzma
import zipfile
from pathlib import Path

import pytest

import rankcore as rc
from rankcore_runner._reading import packed


def zipped(content):
    with zipfile.ZipFile(archive := io.BytesIO(), "w") as file:
        file.writestr("inner.csv", content)
    return archive.getvalue()


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped])
def test_a_compressed_file_and_its_limit(save, read, pack, monkeypatch):
    Path("d.any").write_bytes(pack(b"g,y\n" + b"a,1\nb,2\n" * 500))
    monkeypatch.setattr(packed, "_PIECE", 16)
    assert read("d.any").column("y").values.tolist() == [1, 2] * 500
    monkeypatch.setattr(packed, "MOST_BYTES", 10)
    with pytest.raises(rc.DataError, match="once unpacked"):
        read("d.any")


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_no_stream_is_lost(save, read, pack):
    first, second = pack(b"y\n1\n2\n"), pack(b"8\n9\n")
    Path("d.any").write_bytes(first + bytes(4) + second + bytes(8))
    assert read("d.any").column("y").values.tolist() == [1, 2, 8, 9]
    for damaged in (second[:-5], b"?" + second[1:]):
        Path("d.any").write_bytes(first + damaged)
        with pytest.raises(rc.DataError, match="cannot be read as a compressed file"):
            read("d.any")
