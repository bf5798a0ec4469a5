import multiprocessing

import pytest

import surefoot_sim
from surefoot_sim.results.report.page import sole_plots, write_report
from surefoot_sim.runner import plotter


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(plotter, "core_count", lambda: 2)


@pytest.fixture(scope="module")
def result():
    return surefoot_sim.run("stand", settings={"duration": 0.2})


def test_the_second_process_draws_what_this_one_would(result, tmp_path):
    result.log.save(tmp_path / "log.npz")
    others = set(multiprocessing.active_children())
    with plotter.start_plotter(10_000) as helper:
        helper.begin(tmp_path / "log.npz")
        assert helper.sole_plots() == sole_plots(result.log)
    assert set(multiprocessing.active_children()) <= others


def test_the_report_is_whole_if_that_process_dies(result, tmp_path):
    others = set(multiprocessing.active_children())
    with plotter.start_plotter(10_000) as helper:
        for process in set(multiprocessing.active_children()) - others:
            process.kill()
        helper.begin(tmp_path / "log.npz")
        write_report(result.log, result.metrics, tmp_path / "report.html", helper.sole_plots)
    assert "Use of the cone" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_short_run_starts_no_process():
    with plotter.start_plotter(200) as helper:
        assert helper is None
