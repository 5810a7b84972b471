"""The levels that calibration.py leaves in doubt, on new data: the last table of docs/calibration.md."""

import concurrent.futures
import zlib
from pathlib import Path

import calibration
import calibration_cells

MANY = 200_000  # The interval of a level near 5% is then 0.1 to each side.
BY_NAME = {cell.name: cell for cell in calibration_cells.CELLS}

# The seeds of a cell depend on its name and its replicates, so these share no data with the originals.
CELLS = [
    BY_NAME["`jonckheere`, 2:1:1, ratings"]._replace(replicates=MANY),
    BY_NAME["`wald`, 5 groups of 64, skewed"]._replace(replicates=MANY),
    BY_NAME["`brunner-munzel`, 1:3, spreads 4:1, 999 resamples"]._replace(
        name="`brunner-munzel`, 1:3, spreads 4:1, default resamples",
        judge=calibration_cells.p_of("brunner-munzel"),
    ),
    # Many slopes, just past the 20 rows a slope at which the correction of the default test ends.
    calibration_cells.Cell(
        "`dispersion`, 25 groups of 24, skewed",
        calibration_cells.linear("skewed", calibration_cells.one_way(25)),
        calibration_cells.p_of(),
        600,
    ),
]


def main():
    # Blocks are kept by their cell's name, so an edit of the cells above must start a new file too.
    version = f"{calibration.digest_of_the_source()}-{zlib.crc32(Path(__file__).read_bytes()):08x}"
    store = calibration.ROOT / "build" / f"closer-look-{version}.jsonl"
    store.parent.mkdir(exist_ok=True)
    with concurrent.futures.ProcessPoolExecutor() as executor:
        print("\n".join(calibration.tables(calibration.run(CELLS, executor, store))).strip())


if __name__ == "__main__":
    main()
