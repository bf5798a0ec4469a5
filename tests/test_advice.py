"""Each diagnosis is provoked, its advice is followed as it is printed, and the run gets better."""

import shlex

import pytest
from helpers import simulate

from surefoot_sim.results import signals
from surefoot_sim.results.report.diagnoses import diagnose

STILL = "motion.com={waypoints: [], oscillations: []}"
SQUAT = ("stand", "duration=3", "motion.com={oscillations: [], waypoints: [{at: 2, xyz: [0, 0, -0.15]}]}")
SWAY = ("stand", "duration=2.5", "motion.com={waypoints: [], oscillations: [{sole: [0.3, 0], frequency: 0.8}]}")
TWIST = ("yaw_twist", "duration=4.5", "criteria.min.single_support_s=null")
KICK = ("kick", "duration=4.2", "criteria.min.single_support_s=null")
PUSH = ("push", "duration=6", "criteria.max.final_speed=null", "world.pushes=[{at: 2.5, strength: 1.35}]")
FLING = ("stand", "duration=1.2", STILL, "fit=false", "gains.tasks.posture.kp=400")


def lag(frame):
    return lambda log, _: signals.free_error_mm(log, log.meta["frames"].index(frame))[3000:].max()


def metric(name):
    return lambda _, metrics: metrics[name]


def torso_lag(log, _):
    return signals.rotation_error_deg(log, signals.torso_frame(log)).max()


COM, FELL = metric("com_rms_mm"), metric("fell")
# The run; part of the finding; what must get smaller; and what a user puts in where the advice can give no value.
CASES = {
    "pressure at an edge": ((*SWAY, "speed=1.5"), "at its limit in pitch", COM, ()),
    "a wide sole margin": ((*SWAY, "gains.cone.sole_margin=0.5"), "at its limit in pitch", COM, ()),
    "friction in doubt": ((*SWAY, "world.believed_friction=0.04"), "at its limit in forward friction", COM, ()),
    "torque, unfitted": (
        (*SQUAT, "robot.joints={left_knee: {effort: 30}, right_knee: {effort: 30}}", "fit=false"),
        "knee was at its torque limit",
        COM,
        (),
    ),
    "speed of a joint": (
        (*KICK, "speed=1.4", "robot.joints.right_hip_pitch.velocity=3.5"),
        "right_hip_pitch was at its speed limit",
        metric("torso_rms_deg"),
        (),
    ),
    "range, unfitted": (
        (*SQUAT, "robot.joints={left_knee: {upper: 1.1}, right_knee: {upper: 1.1}}", "fit=false"),
        "knee was at its upper position limit",
        COM,
        (),
    ),
    "range, fitted": (
        (
            "stand",
            "duration=2",
            STILL,
            "motion.torso.waypoints=[{at: 1, rpy_deg: [0, 0, 40]}]",
            "robot.joints.chest_yaw.upper=0.2",
        ),
        "chest_yaw was at its upper position limit",
        metric("torso_rms_deg"),
        ("robot.joints.chest_yaw.upper=1",),
    ),
    "no yaw rows": (
        (*TWIST, "gains.yaw_law.weight=0", "gains.cone.rows=zmp"),
        "left_foot turned",
        metric("foot_yaw_deg"),
        (),
    ),
    "a misjudged floor": ((*TWIST, "world.believed_friction=0.4"), "left_foot turned", metric("foot_yaw_deg"), ()),
    "no reserve of friction": (
        (*TWIST, "gains.yaw_law.weight=0", "gains.cone.friction_model=paper"),
        "left_foot turned",
        metric("foot_yaw_deg"),
        (),
    ),
    "a tipping sole": (
        (
            *PUSH,
            "world.pushes=[{at: 2.5, strength: 0.7}]",
            "gains.cone.sole_margin=0",
            "world.mass_error=0.1",
            "world.delay=0.004",
        ),
        "left_foot tipped",
        metric("foot_tilt_deg"),
        (),
    ),
    "late braking": (
        (
            *FLING,
            "motion.posture.waypoints=[{at: 0.1, joints: {left_shoulder_pitch: 2}}]",
            "gains.limits.braking=3000",
            "robot.joints.left_shoulder_pitch.effort=8",
        ),
        "Hard rows conflicted",
        metric("relaxed_ticks"),
        (),
    ),
    "a capped solver": (
        (*SWAY, "speed=1.5", "gains.max_iterations=1"),
        "The solver failed",
        metric("failed_ticks"),
        (),
    ),
    "no avoidance": (
        (
            "stand",
            "duration=2",
            STILL,
            "motion.left_hand.waypoints=[{at: 1.5, xyz: [0, -0.35, 0.15]}]",
            "gains.collision.avoid=false",
        ),
        " hit ",
        metric("self_collision"),
        (),
    ),
    "thin capsules": (
        (
            "stand",
            "duration=2",
            STILL,
            "motion.left_hand.waypoints=[{at: 1.5, xyz: [0, -0.3, 0.7]}]",
            "robot.collision.shapes.head=[{start: [0, 0, 0.118], radius: 0.065}]",
            "motion.left_hand.waypoints.0.xyz=[-0.04, -0.28, 0.76]",
        ),
        " hit ",
        metric("self_collision"),
        (),
    ),
    "out of reach": (
        ("stand", "duration=3.2", STILL, "motion.left_hand.waypoints=[{at: 1, xyz: [1.5, 0, 0.3]}]"),
        "left_hand target is out of reach",
        lag("left_hand"),
        ("motion.left_hand.waypoints.0.xyz=[0.4, 0, 0.3]",),
    ),
    "no reflex": ((*PUSH, "gains.reflex.weight=0"), "Pushes began", FELL, ()),
    "too hard a push": ((*PUSH, "world.pushes.0.strength=2.5"), "Pushes began", FELL, ("world.pushes.0.strength=1.2",)),
    "a light foot task": (
        (*KICK, "gains.tasks.swing_foot.weight=0.2"),
        "right_foot task fell behind",
        lag("right_foot"),
        (),
    ),
    "a light torso task": ((*TWIST, "gains.tasks.torso.weight=0.3"), "torso task fell behind", torso_lag, ()),
    "an unknown load": (
        ("stand", "duration=2", STILL, "world.payload={mass: 9, frame: torso}"),
        "com task fell behind",
        COM,
        (),
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_following_the_advice_improves_the_run(case):
    run, finding, badness, own = CASES[case]
    before = simulate(*run)
    found = diagnose(*before)
    diagnosis = next((item for item in found if finding in item.finding), None)
    assert diagnosis, list(map(str, found))
    flags = [shlex.split(setting)[1] for setting in diagnosis.settings if setting.startswith("--set ")]
    assert all(any(change.startswith(key) for key in diagnosis.settings) for change in own)
    assert badness(*simulate(*run, *flags, *own)) < 0.7 * badness(*before), str(diagnosis)


def test_the_effects_of_a_fall_get_no_advice():
    log, metrics = simulate("single_support", "motion.com.waypoints=[]", "phases.0.at=0.3")
    found = diagnose(log, metrics)
    assert metrics["fell"]
    assert metrics["foot_tilt_deg"] > 1 or metrics["torque_use"] > 0.99
    assert 0 < len(found) <= 3
    assert not any("torque limit" in item.finding or "tipped" in item.finding for item in found)
