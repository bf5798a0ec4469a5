"""The browser's controls, operated in headless Chromium; and what they do to a run."""

import contextlib
import http.client
import json
import re
import shutil
import signal
import socket
import subprocess
import sys

import numpy as np
import pytest
from helpers import ROOT, load
from playwright.sync_api import expect, sync_playwright

from surefoot import ConfigError
from surefoot.config.gains_schema import Gains
from surefoot.motion.sources.walking.pace import Velocity
from surefoot_sim.results.log import Log
from surefoot_sim.results.metrics import measure
from surefoot_sim.results.report.verdict import headline
from surefoot_sim.runner.simulation import Simulation
from surefoot_sim.web.live import Live
from surefoot_sim.web.panel import Panel
from surefoot_sim.web.server import serve

CALM = "world.pushes=[]", "world.control_rate=250"


def meddled(act, *settings):
    simulation = Simulation(load("shove", *CALM, "duration=1.5", *settings))
    log = simulation.run([lambda snapshot: act(simulation.interventions, snapshot)])
    assert "This run was touched" in headline(log, measure(log))[1]
    return log


@pytest.mark.parametrize("engine", ["pybullet", "mujoco"])
def test_a_floor_that_is_made_icy_lets_a_pull_slide_the_robot(engine):
    def act(interventions, snapshot):
        interventions.pull(np.array([25.0, 0, 0]))
        if snapshot.time == 0.5:
            interventions.set_friction(0.02)

    log = meddled(act, f"world.engine={engine}", "duration=1", "walk=null", "fit=false", "gains.grip.learn=false")
    assert log.position[500, 0, 0] < 0.002
    assert np.abs(log.position[-1, :2, 0]).max() > 0.01
    assert log.friction_true[[400, 600], 0].tolist() == [0.8, 0.02]
    assert log.push[1:, 0] == pytest.approx(25)


def test_a_hand_follows_its_handle_and_a_walk_its_steering(robot):
    goal = robot.frame_pose("left_hand").translation + np.array([0.1, 0, 0.15])
    log = meddled(lambda interventions, snapshot: interventions.reach("left_hand", goal, snapshot.q))
    assert robot.frame_pose("left_hand", log.q[-1]).translation == pytest.approx(goal, abs=0.02)
    assert meddled(lambda interventions, _: interventions.steer(Velocity(-0.3))).com[-1, 0] < -0.1


def test_the_switches_reach_the_qp():
    simulation = Simulation(load("stand", "duration=0.1", "fit=false"))
    off = Gains.model_validate({"cone": {"rows": "zmp"}, "yaw_law": {"weight": 0}, "grip": {"learn": False}})
    simulation.run([lambda _: simulation.interventions.retune(off)])
    controller = simulation.player.controller
    assert not [row for row in controller.last_qp().row_names if "cone/yaw" in row or "yaw_law" in row]
    assert not controller.learn_grip


def test_the_server_is_private_and_a_foreign_address_is_refused():
    with serve("test") as server:
        assert (server.get_host(), server.request_share_url()) == ("127.0.0.1", None)
        socket.create_connection(("127.0.0.1", server.get_port())).close()
    with pytest.raises(ConfigError, match="--host"), serve("test", "192.0.2.1"):  # reserved for examples
        pass


def status_of(port, host, origin):
    """Of a request for the websocket, as a browser at `origin` would make it."""
    headers = {"Host": host, "Upgrade": "websocket", "Connection": "Upgrade", "Sec-WebSocket-Version": "13"}
    headers |= {"Sec-WebSocket-Key": "A" * 22 + "=="} | ({"Origin": origin} if origin else {})
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port)) as connection:
        connection.request("GET", "/", headers=headers)
        return connection.getresponse().status


def test_only_our_own_page_may_connect_and_a_forwarded_port_is_ours():
    with serve("test") as server:
        own = f"127.0.0.1:{server.get_port()}"
        for host in (own, "localhost:9999", "[::1]:9999"):
            assert status_of(server.get_port(), host, f"http://{host}") == 101
        assert status_of(server.get_port(), own, None) == 101
        for origin in ("https://example.org", "null", "http://127.0.0.1:1", f"http://{own}.example.org", "http://["):
            assert status_of(server.get_port(), own, origin) == 403
        for origin in ("http://example.org:8080", None):  # a name that its owner has pointed at this machine
            assert status_of(server.get_port(), "example.org:8080", origin) == 403


def test_a_supervised_run_offers_no_control_that_would_do_nothing(tmp_path):
    with serve("test") as server:
        plain, supervised = (
            Panel(server, load(name), tmp_path / "gains.yaml") for name in ("stand", ROOT / "examples/harness.yaml")
        )
        assert plain.hands and plain._law.visible
        assert not supervised.hands and not supervised._law.visible


def test_the_sliders_follow_the_scenario_until_one_is_moved(tmp_path, monkeypatch):
    scenario = load("stroll", *CALM, "duration=1", "walk.velocities=[{at: 0.2, forward: 0.2}, {at: 0.8, forward: 0}]")
    with serve("test") as server:
        monkeypatch.setattr(server, "get_clients", lambda: {0: None})
        live, shown = Live(server, scenario, list(scenario.robot.contacts), tmp_path / "gains.yaml"), {}

        def touched_by(act):
            live.begin(simulation := Simulation(scenario))
            return simulation.run([act, live, lambda s: shown.update({s.time: live.panel.velocity()})]).meta["touched"]

        assert touched_by(lambda _: None) == []
        assert [shown[time].forward for time in (0.1, 0.5, 0.9)] == [0, 0.2, 0]
        assert touched_by(lambda s: s.time == 0.5 and live.panel.show_velocity(Velocity(0.1))) == [
            "the walk was steered"
        ]
        assert shown[0.9].forward == 0.1


@pytest.fixture
def page():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    flags = ["--enable-unsafe-swiftshader", "--disable-background-networking", "--disable-component-update"]
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium, args=flags).new_page(
            viewport={"width": 900, "height": 800}
        )
        page.foreign = []
        page.route(re.compile(r"^https?://(?!127\.0\.0\.1)"), lambda r: page.foreign.append(r.request.url) or r.abort())
        expect.set_options(timeout=30_000)
        yield page
        assert page.foreign == []


@contextlib.contextmanager
def command(folder, *arguments):
    """Gives the process, and the address that it printed."""
    line = [sys.executable, "-m", "surefoot_sim", *arguments]
    with subprocess.Popen(line, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process, next(found[0] for text in process.stdout if (found := re.search(r"http://\S+", text)))
        finally:
            process.kill()


def field(page, label):
    row = page.get_by_text(label, exact=True).locator("xpath=ancestor::*[.//input or .//textarea][1]")
    return row.locator("input:visible, textarea:visible").last


def enter(page, label, value):
    box = field(page, label)
    box.fill(str(value))
    box.press("Enter")


def drag(page, start, end):
    """It leaves the button down."""
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=3)
    page.wait_for_timeout(1000)


@pytest.mark.study
def test_a_run_is_tuned_pushed_steered_and_replayed_in_a_browser(page, tmp_path, cli, robot):
    name, status = "<img src=x onerror=alert(1)>", field(page, "status")
    settings = [f"--set={each}" for each in (*CALM, "duration=300", f"name='{name}'")]
    with command(tmp_path, "run", "shove", "--web", "--out", "run", *settings) as (process, address):
        page.goto(address)
        expect(page.get_by_text(name)).to_be_visible()
        expect(status).to_have_value(re.compile(r"^[1-9]\.\d of 300"))
        page.get_by_label("pause").check()
        expect(status).to_have_value(re.compile("Paused"))
        page.get_by_role("button", name="restart").click()
        expect(status).to_have_value("Paused at 0.00 s")
        page.get_by_label("yaw law").uncheck()
        page.get_by_label("drag left hand").check()
        enter(page, "floor friction", 0.5)
        page.get_by_text("gains", exact=True).click()
        enter(page, "com kp", 60)
        page.get_by_role("button", name="save gains").click()
        expect(field(page, "saved as")).to_have_value(re.compile("slider_gains"))
        page.get_by_label("pause").uncheck()
        page.wait_for_timeout(1000)
        drag(page, (347, 352), (347, 310))  # the hand's upward arrow
        page.mouse.up()
        drag(page, (290, 370), (320, 370))  # the pelvis
        page.screenshot(path=tmp_path / "live.png")
        page.mouse.up()
        page.get_by_label("drag left hand").uncheck()
        enter(page, "forward, m/s", 0.2)
        later = float(re.match(r"[\d.]+", status.input_value())[0]) + 2.5
        while float(re.match(r"[\d.]+", status.input_value())[0]) < later:
            page.wait_for_timeout(200)
        page.goto("about:blank")
        process.send_signal(signal.SIGINT)
        assert "This run was touched" in process.communicate()[0]
    gains, log = Gains.load(tmp_path / "run/slider_gains.yaml"), Log.load(tmp_path / "run/log.npz")
    assert (gains.tasks.com.kp[0], gains.yaw_law.weight) == (60, 0)
    assert len(json.loads((tmp_path / "run/metrics.json").read_text())["touched"]) == 5
    assert log.com[-1, 0] > 0.1
    heights = [robot.frame_pose("left_hand", q).translation[2] for q in log.q[::50]]
    assert max(heights) > heights[0] + 0.1

    with command(tmp_path, "view", "run") as (_, address):
        page.goto(address)
        expect(field(page, "verdict")).to_have_value(re.compile("INTERRUPTED"))
        page.wait_for_timeout(2000)
        scene = {"x": 0, "y": 0, "width": 500, "height": 800}
        first = page.screenshot(clip=scene)
        enter(page, "time, s", round(log.time[-1] - 0.2, 1))
        page.wait_for_timeout(2000)
        page.screenshot(path=tmp_path / "view.png")
        assert page.screenshot(clip=scene) != first
        page.goto("about:blank")

    cli("report", tmp_path / "run", "--replay")
    page.goto((tmp_path / "run/report.html").as_uri())
    page.get_by_role("link", name="Replay").click()
    expect(page.get_by_role("textbox").first).to_have_value(re.compile(r"^[1-9]"))  # its clock runs
    page.wait_for_timeout(2000)  # the scene fades in
    page.screenshot(path=tmp_path / "offline.png")
