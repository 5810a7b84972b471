import concurrent.futures
import types

import calibration
import pytest
from calibration_cells import CELLS, UNIT, Cell


def planted(level):
    """A test that rejects so often."""
    result = types.SimpleNamespace(warnings=())
    return Cell(
        f"at {level}", lambda rng, _: rng.random(), lambda u, _: (result, u * 0.05 / level), 1
    )


def run(cells, store):
    with concurrent.futures.ThreadPoolExecutor(1) as executor:
        return calibration.run(cells, executor, store)


def test_it_flags_a_planted_level_of_seven_percent(tmp_path):
    found = run([planted(0.07), planted(0.045)], tmp_path / "store")
    wrong, right = (calibration.row(cell, *found[cell]) for cell in found)
    assert "**missed**" in wrong
    assert "met" in right


def test_a_run_that_was_cut_short_goes_on(tmp_path):
    cell, store = planted(0.05), tmp_path / "store"
    whole = run([cell], store)
    store.write_text(store.read_text()[:400])
    assert run([cell], store) == whole
    done = cell._replace(draw=None)  # It cannot draw, and need not.
    assert run([done], store)[done] == whole[cell]


@pytest.mark.filterwarnings("ignore::rankcore.RankcoreWarning")
def test_every_cell_can_be_drawn():
    rng = calibration.np.random.default_rng(0)
    assert len({cell.name for cell in CELLS}) == len(CELLS)
    assert all(cell.draw(rng, cell.size or UNIT).n == (cell.size or UNIT) for cell in CELLS)
