"""Each diagnosis is provoked, its advice is followed as it is printed, and the run gets better."""

import shlex

import pytest
from simulated import simulate

from surefoot_sim.results import signals
from surefoot_sim.results.report.diagnoses import diagnose

STILL = "motion.com={waypoints: [], oscillations: []}"
SQUAT = ("stand", "duration=3", "motion.com={oscillations: [], waypoints: [{at: 2, xyz: [0, 0, -0.15]}]}")
SWAY = ("stand", "duration=2.5", "motion.com={waypoints: [], oscillations: [{sole: [0.3, 0], frequency: 0.8}]}")
TWIST = ("yaw_twist", "duration=4.5", "criteria.min.single_support_s=null")
KICK = ("kick", "duration=4.2", "criteria.min.single_support_s=null")
PUSH = ("push", "duration=6", "criteria.max.final_speed=null", "world.pushes=[{at: 2.5, strength: 1.35}]")
HOLD = ("stand", "duration=2", STILL)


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
        lambda log, _: signals.rotation_error_deg(log, log.meta["frames"].index("pelvis")).max(),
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
            *HOLD,
            "motion.posture.waypoints=[{at: 2.0}, {at: 2.5, joints: {neck_yaw: 0.9}}]",
            "duration=3",
            "robot.joints.neck_yaw.upper=0.5",
        ),
        "neck_yaw was at its upper position limit",
        lambda log, _: abs(log.q[-1, 7:] - log.joint_target[-1]).max(),
        ("robot.joints.neck_yaw.upper=1",),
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
        (*PUSH, "world.pushes.0={direction_deg: 90, strength: 0.8}", "robot.contacts.left_foot.half_width=0.078"),
        "left_foot tipped",
        metric("foot_tilt_deg"),
        (),
    ),
    "a joint that cannot stop": (
        (*HOLD, "fit=false", "duration=0.5", "world.loads=[{frame: head, torque: [0, 300, 0], until: 0.003}]"),
        "Hard rows conflicted",
        metric("relaxed_ticks"),
        ("robot.joints.neck_pitch.effort=400",),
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
            *HOLD,
            "motion.left_hand.waypoints=[{at: 1.5, xyz: [0, -0.35, 0.15]}]",
            "robot.collision.shapes.pelvis=[{start: [0, -0.08, 0.045], end: [0, 0.08, 0.045], radius: 0.055}]",
        ),
        " hit ",
        metric("self_collision"),
        (),
    ),
    "no shift of the weight": (
        ("single_support", "duration=3.5", "motion.com.waypoints=[]", "phases.0.at=1"),
        "com target was",
        FELL,
        ("motion.com.waypoints=[{at: 1, over: [left_foot]}]",),
    ),
    "out of reach": (
        ("stand", "duration=3.2", STILL, "motion.left_hand.waypoints=[{at: 1, xyz: [1.5, 0, 0.3]}]"),
        "left_hand target is out of reach",
        lag("left_hand"),
        ("motion.left_hand.waypoints.0.xyz=[0.4, 0, 0.3]",),
    ),
    "no reflex": ((*PUSH, "gains.reflex.weight=0", "gains.tasks.com.weight=4"), "Pushes began", FELL, ()),
    "too hard a push": ((*PUSH, "world.pushes.0.strength=2.5"), "Pushes began", FELL, ("world.pushes.0.strength=1.2",)),
    "a light foot task": (
        (*KICK, "gains.tasks.swing_foot.weight=0.2"),
        "right_foot task fell behind",
        lag("right_foot"),
        (),
    ),
    "a light torso task": ((*TWIST, "gains.tasks.torso.weight=0.3"), "torso task fell behind", torso_lag, ()),
    "an unknown load": (
        ("stand", "duration=2", STILL, "world.payload={mass: 9, frame: torso}", "gains.observer.rate=0"),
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
    log, metrics = simulate(*CASES["too hard a push"][0])
    assert metrics["fell"]
    assert metrics["torque_use"] > 0.99
    assert [item.finding for item in diagnose(log, metrics)] == ["Pushes began at 2.50 s."]
