import copy
import csv
import re
import shutil
import subprocess
import sys
from pathlib import Path

import imageio_ffmpeg
import numpy as np
import pytest
from biped import Biped
from PIL import Image
from simulated import simulate

from surefoot.config.gain_keys import with_gain_sizes
from surefoot.config.gains_schema import Gains
from surefoot_sim.results.log import Log
from surefoot_sim.results.metrics import measure
from surefoot_sim.results.report.charts import thin
from surefoot_sim.results.report.diagnoses import diagnose
from surefoot_sim.results.report.log_csv import write_log_csv
from surefoot_sim.results.report.page import write_report
from surefoot_sim.results.report.tables import as_text


def test_report_rebuilds_the_same_offline_page_from_the_log_alone(cli):
    cli("run", "stand", "--set", "duration=0.3", "--out", "run")
    page = Path("run/report.html").read_text()
    for name in ("report.html", "metrics.json", "scenario.yaml"):
        Path("run", name).unlink()
    assert cli("report", "run", "--csv")[0] == 0
    assert Path("run/report.html").read_text() == page
    assert page.index("PASSED") < page.index("Observations") < page.index("Filmstrip") < page.index("Yaw torque")
    assert len(re.findall('src="data:image/png', page)) == page.count("src=") == 16
    assert "<script" not in page
    rows = list(csv.DictReader(Path("run/log.csv").read_text().splitlines()))
    log = Log.load(Path("run/log.npz"))
    assert [float(row["wrench_measured/right_foot/fz"]) for row in rows] == pytest.approx(log.wrench_measured[:, 1, 2])
    assert None not in rows[0]  # no cell lacks a heading
    assert float(rows[-1]["com/z"]) == pytest.approx(log.com[-1, 2])
    assert float(rows[-1]["torques/left_knee"]) == pytest.approx(log.torques[-1, log.meta["joints"].index("left_knee")])


@pytest.mark.parametrize("content", [None, b"not a zip"])
def test_a_missing_or_broken_log_exits_2(cli, content):
    if content:
        Path("log.npz").write_bytes(content)
    status, printed = cli("report", ".")
    assert status == 2
    assert "log.npz" in printed


def test_names_stay_text(cli, tmp_path):
    name = "=1+<img src=x>$\\\\frac{$"
    biped = Biped()
    biped.root.set("name", name)
    biped.find("joint", "a_knee").set("name", name)
    cli("init", biped.write(tmp_path))
    assert cli("run", "stand", "--robot", "robot.yaml", "--set", "duration=0.1", "--set", "name='../<b>'")[0] == 0
    [folder] = Path("runs").iterdir()
    cli("report", folder, "--csv")
    page = (folder / "report.html").read_text()
    assert "<img src=x" not in page
    assert "<b>" not in page
    assert "&lt;img src=x&gt;" in page
    assert f"torques/{name}" in next(csv.reader((folder / "log.csv").read_text().splitlines()))
    assert [as_text(cell) for cell in (name, "-0.5", "@x")] == ["'" + name, "-0.5", "'@x"]


@pytest.mark.study
def test_a_long_run_makes_a_small_page(tmp_path):
    log = simulate("kick")[0]
    long = Log(
        meta=log.meta,
        filmstrip=log.filmstrip,
        **{name: np.concatenate([values] * 17) for name, values in log.channels().items()},
    )
    long.time = np.arange(len(long.time)) * log.timestep
    write_report(long, measure(long), tmp_path / "report.html")
    assert (tmp_path / "report.html").stat().st_size < 2.5e6


def test_thinning_keeps_a_one_sample_spike():
    values = np.zeros(100_000)
    values[54_321] = 7
    time, kept = thin(np.arange(100_000.0), values)
    assert len(time) < 1500
    assert kept.max() == 7


def test_an_easy_run_has_no_diagnosis():
    assert diagnose(*simulate("stand", "duration=2")) == []


def test_video_needs_no_display(cli, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    squat = "motion.com.waypoints=[{at: 0.6, xyz: [0, 0, -0.08]}]"
    assert cli("run", "stand", "--set", "duration=0.4", "--set", squat, "--video", "--out", "run")[0] == 0
    assert imageio_ffmpeg.count_frames_and_secs("run/video.mp4")[0] == 10
    cli("report", "run", "--video", "gif")
    with Image.open("run/video.gif") as gif:
        first = np.asarray(gif.convert("L"), float)
        gif.seek(9)
        assert np.abs(np.asarray(gif.convert("L")) - first).mean() > 1


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_the_gui_without_a_display_exits_2(cli, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    status, printed = cli("run", "stand", "--gui")
    assert status == 2
    assert "--video" in printed


@pytest.mark.skipif(not shutil.which("xvfb-run"), reason="needs Xvfb")
def test_the_gui_runs_and_leaves_the_physics_alone(tmp_path):
    command = [sys.executable, "-m", "surefoot_sim", "run", "stand", "--set", "duration=2", "--gui", "--out", tmp_path]
    subprocess.run(["xvfb-run", "-a", *command], check=True, capture_output=True, timeout=300)
    assert np.array_equal(Log.load(tmp_path / "log.npz").q, simulate("stand", "duration=2")[0].q)


def test_a_slider_keeps_the_proportions_of_per_axis_gains():
    gains = with_gain_sizes(Gains(), {"tasks.com.kp": 80, "yaw_law.weight": 0})
    assert gains.tasks.com.kp == [80, 80, 300]
    assert gains.yaw_law.weight == 0


def test_a_soles_edge_has_its_own_columns(tmp_path):
    log = simulate("kick")[0]
    rolled = Log(log.meta, filmstrip=log.filmstrip, **{name: rows[:3] for name, rows in log.channels().items()})
    rolled.edge = np.arange(18.0).reshape(3, 2, 3)
    write_log_csv(rolled, tmp_path / "log.csv")
    first = next(csv.DictReader((tmp_path / "log.csv").read_text().splitlines()))
    assert None not in first
    assert float(first["edge/right_foot/y"]) == 4


@pytest.mark.parametrize(("engine", "is_beyond"), [("pybullet", True), ("mujoco", False)])
def test_a_slide_is_reported_just_when_it_misses_its_criterion(engine, is_beyond):
    log = copy.deepcopy(simulate("kick")[0])
    log.meta["scenario"]["world"]["engine"] = engine
    log.position[-100:, 0, 0] += 0.003
    metrics = measure(log)
    assert metrics["passed"] != is_beyond
    assert any("slid" in each.finding for each in diagnose(log, metrics)) == is_beyond
