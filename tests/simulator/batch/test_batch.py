import contextlib
import csv
import dataclasses
import os
import re
import shutil
import threading
import time
from pathlib import Path

import pytest
import trimesh
from biped import Biped
from distributed import LocalCluster
from helpers import load

from surefoot_sim.batch.cluster import RobotFiles
from surefoot_sim.batch.job import Job
from surefoot_sim.batch.local import LocalWorkers
from surefoot_sim.commands.tune import _is_random
from surefoot_sim.tuning.objective import run_cost

pytestmark = pytest.mark.slow

SHORT = ("--set", "duration=0.3", "--set", "motion={}")


def test_compare_prints_one_table_and_overlays_the_runs(cli):
    status, printed = cli(
        "compare", "stand", *SHORT, "--set", "world.slope_deg=10", "--vary", "world.friction=0.05,0.8", "--out", "c"
    )
    assert status == 1
    rows = list(csv.DictReader(Path("c/compare.csv").read_text().splitlines()))
    assert [(row["world.friction"], row["outcome"]) for row in rows] == [("0.05", "missed"), ("0.8", "passed")]
    assert all(row["foot_slip_mm"] in printed for row in rows)
    assert "data:image/png" in Path("c/compare.html").read_text()
    assert len(list(Path("c").glob("*/report.html"))) == 2


def test_a_bad_variant_is_refused_before_any_run(cli):
    status, printed = cli("compare", "stand", "--vary", "gains.cone.rows=full,zpm")
    assert status == 2
    assert "Did you mean 'zmp'" in printed
    assert not Path("runs").exists()


SWEEP = (
    "sweep",
    "stand",
    *SHORT,
    "--set",
    "world.mass_error=0.1",
    "--vary",
    "gains.tasks.com.kp=20,80",
    "--seeds",
    "2",
)


def test_a_sweep_gives_a_table_and_a_heat_map_and_resumes(cli):
    assert cli(*SWEEP)[0] == 0
    [folder] = Path("runs").iterdir()
    table = (folder / "sweep.csv").read_text()
    rows = list(csv.DictReader(table.splitlines()))
    assert [(row["gains.tasks.com.kp"], row["seed"]) for row in rows] == [
        ("20", "0"),
        ("20", "1"),
        ("80", "0"),
        ("80", "1"),
    ]
    assert len({row["com_rms_mm"] for row in rows}) == 4
    assert (folder / "sweep.png").stat().st_size > 5000

    journal = folder / "results.jsonl"
    kept = journal.read_text().splitlines()[:3]
    journal.write_text("\n".join([*kept, '{"key": "cut sho']))  # as a kill would leave it
    assert cli(*SWEEP)[0] == 0
    assert (folder / "sweep.csv").read_text() == table
    assert journal.read_text().splitlines()[:3] == kept
    assert journal.read_text().count('"result"') == 4


def test_a_crash_or_a_dead_worker_costs_one_run():
    good = Job.of(load("stand", "duration=0.1"))
    bad = dataclasses.replace(good, settings=good.settings | {"duration": -1})
    fatal = dataclasses.replace(good, folder=ExitsWhenUnpickled())
    with contextlib.closing(LocalWorkers(1)) as workers:
        results = dict(workers.run([bad, fatal, good]))
    assert "duration" in results[0]["error"]
    assert "exit code 9" in results[1]["error"]
    assert results[2]["passed"]


class ExitsWhenUnpickled:
    def __reduce__(self):
        return os._exit, (9,)


@pytest.mark.study
def test_dask_gives_the_same_results_without_the_robots_files(cli, tmp_path, monkeypatch):
    cli("init", Biped(feet="mesh").write(tmp_path))
    assert cli(*SWEEP, "--robot", "robot.yaml", "--out", "local")[0] == 0
    pack = RobotFiles.pack

    def pack_and_remove(*arguments):
        files = pack(*arguments)
        shutil.rmtree(tmp_path / "biped")
        return files

    monkeypatch.setattr(RobotFiles, "pack", pack_and_remove)
    with LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None) as cluster:
        status, printed = cli(
            *SWEEP, "--robot", "robot.yaml", "--out", "dask", "--scheduler", cluster.scheduler_address
        )
    assert status == 0, printed
    assert Path("dask/sweep.csv").read_text() == Path("local/sweep.csv").read_text()


def test_tune_mends_spoiled_gains_and_judges_them_on_other_seeds(cli):
    Path("spoiled.yaml").write_text("version: 1\ntasks: {com: {weight: 0.05}}")
    Path("dip.yaml").write_text(
        "version: 1\nduration: 0.8\nworld: {noise: {velocity: 0.005}}\n"
        "motion: {com: {waypoints: [{at: 0.6, xyz: [0, 0, -0.05]}]}}"
    )
    command = ("tune", "dip.yaml", "--gains", "spoiled.yaml", "--param", "tasks.com.weight=0.01:5", "--trials", "4")
    status, printed = cli(*command)
    assert status == 0, printed
    text = Path("tuned.yaml").read_text()
    assert re.findall(r"seed (\d): before, missed .* after, passed", text) == ["2", "3"]
    assert "# tuned; before: 0.05" in text
    assert cli("run", "dip.yaml", "--gains", "tuned.yaml")[0] == 0

    [journal] = Path("runs").glob("tune-*/results.jsonl")
    finished = journal.read_text()
    assert cli(*command)[0] == 2
    assert cli(*command, "--force")[0] == 0
    assert (journal.read_text(), Path("tuned.yaml").read_text()) == (finished, text)


def test_cost_orders_passes_misses_and_falls():
    def result(value, **changes):
        check = {"metric": "com_rms_mm", "value": value, "bound": "max", "limit": 10, "held": value <= 10}
        return {"passed": value <= 10, "fell": False, "self_collision": False, "criteria": [check]} | changes

    falls = [result(50, fell=True, duration_s=seconds) for seconds in (9, 3)]
    costs = [run_cost(run) for run in (result(1), result(10), result(11), result(1e6), *falls, {"error": "died"})]
    assert costs == sorted(set(costs))
    assert costs[1] < 1 < costs[2]


@pytest.mark.parametrize("lost", [pytest.param("scheduler", marks=pytest.mark.study), "worker"])
def test_tune_stops_when_the_cluster_goes_away_and_keeps_no_lost_run(cli, monkeypatch, lost):
    monkeypatch.setattr("surefoot_sim.batch.cluster._PATIENCE", 1.0)
    options = {"host": "127.0.0.1", "dashboard_address": None, "processes": False, "protocol": "tcp"}
    with LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster:

        def never_finish(job, files):
            time.sleep(3)

        def go_away():
            cluster.sync(cluster.scheduler.close if lost == "scheduler" else cluster.workers[0].close)

        monkeypatch.setattr("surefoot_sim.batch.cluster.run_shipped", never_finish)
        pack = RobotFiles.pack
        monkeypatch.setattr(RobotFiles, "pack", lambda *given: threading.Timer(0.5, go_away).start() or pack(*given))
        status, printed = cli("tune", "stand", "--scheduler", cluster.scheduler_address)
    assert status == 2
    assert "same command again to resume" in printed
    assert not [*Path().glob("**/results.jsonl"), *Path().glob("tuned.yaml")]


def test_results_are_not_reused_across_meshes_or_versions(cli, tmp_path, monkeypatch):
    cli("init", Biped(feet="mesh").write(tmp_path))
    keys = [Job.of(load("stand", "robot=robot.yaml")).key for _ in range(2)]
    mesh = next(tmp_path.glob("**/*.stl"))
    trimesh.load_mesh(mesh).apply_scale(1.01).export(mesh)
    keys.append(Job.of(load("stand", "robot=robot.yaml")).key)
    monkeypatch.setattr("surefoot_sim.batch.job._code_digest", lambda: b"another")
    keys.append(Job.of(load("stand", "robot=robot.yaml")).key)
    assert keys[0] == keys[1]
    assert len(set(keys)) == 3


@pytest.mark.parametrize("key", ["torso_mass_offset", "dropped", "motors.uncertainty", "motors.torque_error"])
def test_tune_uses_several_seeds_whatever_is_random(key):
    assert _is_random(load("stand", f"world.{key}=0.02"))
    assert not _is_random(load("stand"))
