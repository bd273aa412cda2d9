import io
import os
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from distributed import Client, LocalCluster
from scipy import stats
from tqdm import tqdm

import mono_core as mc
from mono_core.core.question import checked_question
from mono_core.nulls import simulated
from mono_core.nulls.runner import Simulation
from mono_core.text.progress import progress
from tests.terminal import interrupt_at_the_bar

DESIGN = mc.Design((4, 3, 1), [(9, 3, 2), (7, 0, 5), (8, 1, 1)])


def _draws(**options):
    """A Generator keeps the cache out of it."""
    rng = np.random.default_rng(5)
    return mc.null_distribution(DESIGN, "pairwise", draws=20_001, rng=rng, **options).values


def test_the_draws_do_not_depend_on_the_workers():
    with ThreadPoolExecutor(3) as pool:
        for workers in (None, 2, 7, map, pool.map):
            np.testing.assert_array_equal(_draws(workers=workers), _draws(workers=1))


@pytest.mark.long
def test_a_dask_cluster_gives_the_draws_of_one_thread():
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    settings = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": quiet}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster,
        Client(cluster) as client,
    ):
        on_dask = _draws(workers=client.get_executor().map)
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) == 5
        with pytest.raises(TypeError, match="not futures"):
            _draws(workers=client.map)
    np.testing.assert_array_equal(on_dask, _draws(workers=1))


def test_chunks_do_not_repeat_each_other():
    assert len(np.unique(_draws())) == 20_001


def test_complete_data_simulate_hotellings_f():
    question = checked_question(mc.Design(3, 8), "one_sample", "simplified")
    null = simulated.simulate_null(question, Simulation(100_000, 0, 1))
    assert stats.kstest(null.values * 5 / 24, stats.f(3, 5).cdf).pvalue > 1e-4


@pytest.mark.parametrize("draws", [19, 99, 100, 999, 1234])
def test_the_p_value_and_the_critical_value_never_contradict_each_other(draws):
    null = mc.null_distribution(DESIGN, "control", draws=draws)
    points = np.concatenate([null.values - 1e-9, null.values, null.values + 1e-9])
    assert null.sf(null.values[0]) == 1 and null.sf(np.inf) == 1 / (1 + draws)
    for alpha in (0.05, 0.07, 0.1, 0.29, 0.57, 0.999):
        np.testing.assert_array_equal(null.sf(points) <= alpha, points > null.isf(alpha))


def test_too_few_draws_for_a_level_are_refused():
    with pytest.raises(ValueError, match="at least 100"):
        mc.null_distribution(DESIGN, "control", draws=50).isf(0.01)


def test_a_seeded_null_is_reused_from_a_bounded_cache():
    def null(seed):
        return mc.null_distribution(DESIGN, "control", draws=100, rng=seed)

    first = null(1000)
    assert null(1000) is first
    assert not any(null(seed) is first for seed in range(1001, 1257))
    assert null(1000) is not first
    np.testing.assert_array_equal(null(1000).values, first.values)


@pytest.mark.parametrize("options", [{"draws": 0}, {"draws": 1.5}, {"workers": 0}, {"rng": "a"}])
def test_bad_settings_are_refused_even_where_nothing_is_simulated(options):
    with pytest.raises(ValueError, match=f"`{next(iter(options))}` must be a whole number"):
        mc.null_distribution(DESIGN, "pairwise", method="chi2", **options)


@pytest.mark.long
@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_long_work_shows_a_progress_bar_and_stops_on_ctrl_c():
    code = (
        "import signal, mono_core as mc; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "design = mc.Design(range(60, 0, -2), [268] + [8] * 29);"
        "mc.null_distribution(design, 'one_sample', draws=10**7)"
    )
    assert b"draw/s" in interrupt_at_the_bar(code, b"draw/s")


def test_a_seed_sequence_is_a_seed():
    first, again, other = (
        mc.null_distribution(DESIGN, "control", draws=99, rng=np.random.SeedSequence(seed)).values
        for seed in (1, 1, 2)
    )
    assert (first == again).all() and (first != other).all()


def test_a_large_design_is_simulated_in_chunks_of_bounded_memory():
    design = mc.Design((120, 60), (200, 20))
    tracemalloc.start()
    mc.null_distribution(design, "one_sample", draws=1500, rng=None, workers=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.4e8


def test_a_power_curve_opens_one_progress_bar(monkeypatch):
    opened = []

    def spy(**options):
        opened.append(options["unit"])
        return tqdm(**options)

    monkeypatch.setattr("mono_core.text.progress.tqdm", spy)
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    mc.power_curve([10, 20], (1, 0.8), [0, 0.5], np.eye(2), draws=99)
    mc.sample_size((1, 0.8), [0, 0.5], np.eye(2), draws=99)
    assert opened == ["design", "design"]


def test_a_bar_is_shown_in_a_notebook_but_not_written_to_a_log(monkeypatch):
    opened = []
    monkeypatch.setattr(
        "mono_core.text.progress.tqdm", lambda **options: opened.append(1) or tqdm()
    )
    log = io.StringIO()
    notebook = type("OutStream", (io.StringIO,), {"__module__": "ipykernel.iostream"})()
    for stream, bars in ((log, 0), (notebook, 1)):
        monkeypatch.setattr("sys.stderr", stream)
        mc.power_curve([10], (1, 0.8), [0, 0.5], np.eye(2), draws=99)
        assert len(opened) == bars


def test_the_time_left_is_judged_from_all_the_work_so_far(monkeypatch):
    clock, screen = [0.0], io.StringIO()
    monkeypatch.setattr("tqdm.std.time", lambda: clock[0])
    monkeypatch.setattr("mono_core.text.progress._is_watched", lambda: True)
    monkeypatch.setattr("mono_core.text.progress.tqdm", partial(tqdm, file=screen, disable=False))
    with progress("refit", 100) as advance:
        for _ in range(10):  # each unit takes ten seconds, in which inner work keeps the bar alive
            with progress("step") as keep_alive:
                clock[0] += 9.8
                keep_alive(1)
            clock[0] += 0.2
            advance(1)
        assert "10/100 [01:40<15:00" in screen.getvalue()
