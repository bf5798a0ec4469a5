import gc
import os
import tempfile

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
if "PYTEST_XDIST_WORKER" not in os.environ:  # one cache for the whole run, and not the user's
    _CACHE = tempfile.TemporaryDirectory()
    os.environ["SUREFOOT_CACHE"] = _CACHE.name

import numpy as np
import pytest

import surefoot


def pytest_sessionstart(session):
    """Compile once, before the workers would each do so."""
    if "PYTEST_XDIST_WORKER" not in os.environ and session.config.getoption("numprocesses", None):
        surefoot.Supervisor.load("hrp4_class")


def pytest_collection_finish():
    """The imports leave a million objects, which each full collection would go through again."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session")
def robot():
    return surefoot.Robot.load("hrp4_class")


@pytest.fixture
def random():
    return np.random.default_rng(2015)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command in an empty folder. Returns its exit status and all that it printed."""
    from surefoot_sim.cli import main

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("surefoot_sim.runner.plotter.core_count", lambda: 1)  # the other cores run tests

    def call(*arguments):
        status = main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        return status, printed.out + printed.err

    return call


@pytest.fixture
def folder(tmp_path):
    (path := tmp_path / "mes réglages à moi").mkdir()
    return path
