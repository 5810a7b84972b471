import concurrent.futures
import multiprocessing
import subprocess
import sys
import threading
import warnings

import attrs
import numpy as np
import pytest
from distributed import Client
from scipy import stats

import rankcore as rc
import rankcore_planning as planning

STUDY = {"n": [8, 15], "shifts": [0, 0.5], "densities": ["normal", "laplace"], "replicates": 120}
TESTS = [
    {"scores": "sign", "method": "asymptotic"},
    {"name": "drawn", "method": "permutation", "n_resamples": 39},
]


def test_the_sign_test_has_its_known_power():
    (row,) = planning.simulate("one-sample", "sign", n=12, shifts=0.6, replicates=1500).itertuples()
    p = stats.norm.cdf(0.6)
    assert row.power == pytest.approx(
        stats.binom.sf(9, 12, p) + stats.binom.cdf(2, 12, p), abs=3.5 * row.stderr
    )


@pytest.mark.filterwarnings("ignore:.*use of fork")
def test_the_result_does_not_depend_on_the_workers():
    alone = planning.simulate("groups", TESTS, **STUDY)
    assert len(alone) == 16
    assert alone.equals(planning.simulate("groups", TESTS, workers=2, **STUDY))
    with concurrent.futures.ThreadPoolExecutor(1) as executor:
        assert alone.equals(planning.simulate("groups", TESTS, executor=executor, **STUDY))
    assert not alone.equals(planning.simulate("groups", TESTS, seed=1, **STUDY))


def test_a_design_of_ones_own_and_its_failures():
    def coarse(rng, n, shift, density):
        return rc.OneSample(rng.random(n) < 0.3)

    (row,) = planning.simulate(coarse, n=3, shifts=0, replicates=200).itertuples()
    assert row.failed + row.replicates == 200
    assert row.failed == pytest.approx(200 * 0.7**3, abs=25)
    with pytest.raises(rc.DataError, match=r"every data set.*more rows"):
        planning.simulate("one-sample", n=2, effect=[1, 1, 1], replicates=5)


def test_on_dask_with_a_third_partys_score_and_a_worker_killed(tmp_path, monkeypatch):
    # The scheduler waits this long for each result that it tries to fetch from the dead worker.
    monkeypatch.setenv("DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT", "1s")

    @attrs.frozen
    class Cubic(rc.Score):
        name = "cubic"

        def phi(self, u):
            return np.power(u, 3)

    def start(*arguments):
        command = [
            sys.executable,
            "-m",
            "dask",
            *arguments,
            "--host",
            "127.0.0.1",
            "--no-dashboard",
        ]
        shared = [
            "--scheduler-file",
            tmp_path / "scheduler.json",
            "--dashboard-address",
            "127.0.0.1:0",
        ]
        return subprocess.Popen(
            [*command, *shared], cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )

    processes = [start("scheduler", "--port", "0")]
    processes += [start("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
    test = {"scores": Cubic(), "method": "permutation", "n_resamples": 99}
    study, finished_at_kill = STUDY | {"replicates": 400}, []
    try:
        with Client(scheduler_file=str(tmp_path / "scheduler.json"), timeout=60) as client:
            client.wait_for_workers(2, timeout=60)

            cluster, futures = client.get_executor(), []

            def kill_one_midway(_):
                finished = sum(future.done() for future in futures)
                if finished >= 6 and not finished_at_kill:
                    processes[1].kill()
                    finished_at_kill.append(finished)

            class Watched(concurrent.futures.Executor):
                def submit(self, *arguments):
                    futures.append(cluster.submit(*arguments))
                    futures[-1].add_done_callback(kill_one_midway)
                    return futures[-1]

            found = planning.simulate("groups", test, executor=Watched(), **study)
    finally:
        for process in processes:
            process.kill()
            process.wait()
    assert finished_at_kill[0] < 32
    assert found.equals(planning.simulate("groups", test, **study))


@pytest.mark.parametrize("design", ["one-sample", "paired", "signal"])
def test_the_shift_zero_is_the_null_hypothesis_wherever_the_density_is_centred(design):
    found = planning.simulate(design, n=12, shifts=0, densities="uniform", replicates=100)
    assert found.power[0] < 0.05 + 3 * (0.05 * 0.95 / 100) ** 0.5


def test_a_skewed_density_is_centred_at_its_median_with_a_warning():
    with pytest.warns(rc.RankcoreWarning, match="skewed"):
        found = planning.simulate(
            "one-sample", "sign", n=50, shifts=0, densities="expon", replicates=200
        )
    assert found.power[0] < 0.05 + 3 * (0.05 * 0.95 / 200) ** 0.5


def test_functions_that_cannot_serve():
    with pytest.raises(rc.OptionError, match="return a design, not a ndarray"):
        planning.simulate(lambda rng, n, *_: rng.normal(size=n), n=9)
    lock = threading.Lock()
    with pytest.raises(rc.OptionError, match="to be pickled"):
        planning.simulate(
            lambda rng, n, *_: lock and rc.OneSample(rng.normal(size=n)), n=9, workers=2
        )


def test_a_score_of_a_notebook_reaches_spawned_processes():
    @attrs.frozen
    class Cubic(rc.Score):
        name = "cubic"

        def phi(self, u):
            return np.power(u, 3)

    study = {"n": 5, "shifts": 1, "replicates": 100}
    with concurrent.futures.ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        found = planning.simulate("groups", Cubic(), executor=pool, **study)
    assert found.equals(planning.simulate("groups", Cubic(), **study))


def test_threads_leave_the_callers_warnings_alone():
    seen = []

    def draw(rng, n, *_):
        seen.append(list(warnings.filters))
        return rc.OneSample(rng.normal(size=n))

    before = list(warnings.filters)
    with concurrent.futures.ThreadPoolExecutor(3) as executor:
        planning.simulate(draw, n=8, shifts=0, replicates=300, executor=executor)
    assert all(filters == before for filters in [*seen, warnings.filters])
