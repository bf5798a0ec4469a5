"""Each change that `advise` lists is followed as it is printed, and the run gets better."""

import json
import shlex
from pathlib import Path

import pytest

from surefoot_sim.tuning.advice import has_helped

pytestmark = pytest.mark.slow

STILL = "motion.com={waypoints: [], oscillations: []}"
SQUAT = ("stand", "duration=3", "fit=false", "motion.com={oscillations: [], waypoints: [{at: 2, xyz: [0, 0, -0.15]}]}")
TWIST = ("yaw_twist", "duration=4.5", "criteria.min.single_support_s=null")
KICK = ("kick", "duration=4.2", "criteria.min.single_support_s=null")
PUSH = ("push", "duration=6", "criteria.max.final_speed=null", "world.pushes=[{at: 2.5, strength: 1.35}]")
WALK = ("stroll", "duration=5", "walk.velocities=[{at: 0.5, forward: 0.3}]", "criteria.min.steps=null")
UNKNOWN_LOAD = ("stand", "duration=1.5", STILL, "world.payload={mass: 12, frame: torso}", "gains.observer.rate=0")
FAILURES = {
    "weak knees": (*SQUAT, "robot.joints={left_knee: {effort: 30}, right_knee: {effort: 30}}"),
    "no yaw rows": (*TWIST, "gains.yaw_law.weight=0", "gains.cone.rows=zmp"),
    "a misjudged floor": (*TWIST, "world.believed_friction=0.7", "gains.grip.learn=false"),
    "a capped solver": (*KICK, "speed=1.5", "gains.max_iterations=1"),
    "a collision": (
        "stand",
        "duration=2",
        "motion.left_hand.waypoints=[{at: 1.5, xyz: [0, -0.35, 0.15]}]",
        "gains.collision.avoid=false",
    ),
    "no reflex": (*PUSH, "gains.reflex.weight=0", "gains.tasks.com.weight=4"),
    "too hard a push": (*PUSH, "world.pushes.0.strength=2.5"),
    "too fast a walk": (*WALK, "walk.velocities.0.forward=1.3"),
    "a heavy cart": (*WALK, "world.loads=[{frame: left_hand, force: [-150, 0, 0], at: 1, known: false}]"),
    "a shove on listed footsteps": ("walk", "world.pushes=[{at: 2, velocity: 0.6}]"),
}


def run(cli, *arguments):
    cli(*arguments)
    return json.loads(Path(arguments[-1], "metrics.json").read_text())


def follow_the_advice(cli, name, *settings):
    before = run(cli, "run", name, *(f"--set={each}" for each in settings), "--out", "first run")
    assert not before["passed"]
    page = Path("first run/report.html").read_text()
    assert "surefoot advise" in page
    assert "--set" not in page
    status, text = cli("advise", "first run")
    commands = [shlex.split(line)[1:] for line in text.splitlines() if line.strip().startswith("surefoot run")]
    assert (status, bool(commands)) == (0, True), text
    print(text)
    for command in commands:
        after = run(cli, *command, "--out", "next")
        smaller = [each for each in before["criteria"] if not each["held"] and after[each["metric"]] < each["value"]]
        assert not after["fell"]
        assert after["passed"] or before["fell"] or smaller, command
    return text


def test_what_is_listed_has_helped_and_what_has_not_is_left_out(cli):
    text = follow_the_advice(cli, *UNKNOWN_LOAD, "gains.tasks.hand.kp=150")
    assert "--set gains.observer.rate=4" in text
    assert "Slow the motion" not in text


@pytest.mark.study
@pytest.mark.parametrize("failure", FAILURES)
def test_each_listed_change_improves_the_run(cli, failure):
    follow_the_advice(cli, *FAILURES[failure])


def test_it_says_when_nothing_helps_or_nothing_is_wrong(cli):
    cli("run", "stand", "--set=duration=0.2", "--set=criteria.min.steps=1", "--out", "run")
    status, text = cli("advise", "run")
    assert (status, "No change helped" in text) == (1, True)
    cli("run", "stand", "--set=duration=0.2", "--out", "run")
    assert "surefoot advise" not in Path("run/report.html").read_text()
    status, text = cli("advise", "run")
    assert (status, "nothing to mend" in text) == (0, True)
    status, error = cli("advise", "nowhere")
    assert (status, "nowhere" in error) == (2, True)


def result(fell=False, **values):
    """Each metric may be at most 1."""
    criteria = [{"metric": k, "value": v, "bound": "max", "limit": 1, "held": v <= 1} for k, v in values.items()]
    passed = not fell and all(each["held"] for each in criteria)
    return {"passed": passed, "fell": fell, "self_collision": False, "criteria": criteria}


def test_a_change_has_helped_only_if_nothing_is_worse():
    before = result(slip=4, tilt=0.5)
    assert has_helped(before, result(slip=2, tilt=0.9))
    assert has_helped(result(fell=True), before)
    assert not has_helped(before, result(slip=3.9, tilt=0.5))
    assert not has_helped(before, result(slip=1, tilt=1.5))
    assert not has_helped(before, result(fell=True, slip=0, tilt=0))
    assert not has_helped(result(fell=True), result(fell=True))
