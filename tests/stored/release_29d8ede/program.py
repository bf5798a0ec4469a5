"""A program written against release 29d8ede that uses what that release added to the library. Never edit it.

`python program.py FILE` saves what it computes. program.npz is what that release saved. Results under `exact/` must
stay as they were. Those under `walked/` are where a walk ends, in m and rad: a better gait may move them a little.
"""

import copy
import pickle
import sys
from pathlib import Path

import numpy as np
import pinocchio as pin

import surefoot

here, results = Path(__file__).parent, {}
robot = surefoot.Robot.load("hrp4_class")
model, joints, rest = robot.model, len(robot.joint_names), np.zeros(robot.model.nv)


def states(count, spread, speed):
    """A smooth wobble about home."""
    for tick in range(count):
        angle = 0.05 * tick + np.arange(model.nv)
        yield pin.integrate(model, robot.home, spread * np.sin(angle)), speed * np.cos(angle)


def record(name, controller, count=30, spread=0.004, speed=0.02):
    outputs = [controller.step(q, v) for q, v in states(count, spread, speed)]
    assert outputs[-1].status == "ok" and outputs[-1].reason == ""
    results[f"exact/{name}"] = [np.concatenate([out.torques, *out.wrenches.values()]) for out in outputs]


def play(stepper, q, v, seconds):
    """The model is the world."""
    period = stepper.controller.period
    for _ in range(round(seconds / period)):
        out = stepper.step(q, v)
        assert out.status == "ok"
        q, v = pin.integrate(model, q, period * (v + period / 2 * out.accelerations)), v + period * out.accelerations
    return q, v, out


# Limits of one's own.
class HandBelow(surefoot.Limit):
    def update(self, dynamics):
        hand = dynamics.frame("left_hand")
        self.jacobian, self.drift = hand.jacobian[2], hand.drift[2]
        self.upper = 100 * (self.height - hand.position[2]) - 20 * hand.velocity[2]


class Fixed(surefoot.Limit):
    def update(self, dynamics):
        pass


class Lagging(surefoot.FrameTask):
    def update(self, dynamics):
        super().update(dynamics)
        self.error = 0.5 * self.error


limited = surefoot.Controller.load(robot, here / "gains.yaml")
below = HandBelow(robot, "hand_below", size=1)
below.height = robot.frame_pose("left_hand").translation[2] - 0.02
knee, load = Fixed(robot, "knee", 1, weight=50, on="torques"), Fixed(robot, "load", 1, on="right_foot", scale=2.0)
knee.jacobian, knee.lower = np.eye(joints)[robot.joint_names.index("left_knee")], -12
load.jacobian[0, 2], load.upper = 1, 150
for limit in (below, knee, load):
    limited.add_limit(limit)
limited.add_task(Lagging(robot, "head", name="lagging", weight=0.5))
record("limits", limited)
assert {"hand_below/0", "load/0"} <= set(limited.active_rows())
knee.weight, below.enabled = 5, False
assert limited.remove_limit("load") is load and limited.limits["knee"] is knee
limited.set_payload("right_hand", mass=1.5, centre=[0.02, 0, 0])
limited.set_external_wrench("torso", force=[-20, 0, 0], torque=[0, 1, 0])
limited.contacts["left_foot"].friction = 0.3
limited.contacts["right_foot"].cone = surefoot.WrenchCone(0.08, 0.05, 0.2)
record("loads", limited)
record("copy", pickle.loads(pickle.dumps(limited)))
limited.reset()
limited.solver, limited.budget, limited.observer_rate = "osqp", 500, 2.0
hand = limited.tasks["left_hand"]
hand.enabled = True
hand.set_target([2.0, 0.5, 1.0])
record("out of reach", limited)
assert limited.out_of_reach() == ["left_hand"] and limited.slipping() == []
assert limited.balance_first and limited.learn_grip and limited.limits["collision"].distances() == {}
results["exact/least friction"] = limited.contacts["left_foot"].cone.least_friction([10, 40, 400, 3, -3, 1.0])

# Priorities, other axes and joints by name.
com = surefoot.ComTask(robot, weight=5, kp=40, priority=2)
com.packed_target = com.packed_target + 0.005
torso = surefoot.FrameTask(robot, "torso", weight=[0, 0, 0, 1, 1, 1])
torso.priority = 1
grip = surefoot.FrameTask(
    robot, "left_hand", name="grip", reference="right_hand", axes="own", weight=[5, 5, 0, 2, 2, 0]
)
posture = surefoot.PostureTask(robot, weight={"chest_pitch": 5, "others": 0.5})
posture.set_target({"neck_yaw": 0.4})
limits = [surefoot.TorqueLimit(robot, effort={"left_knee": 60}), surefoot.SelfCollisionLimit(robot, margin=0.02)]
record("priorities", surefoot.Controller(robot, [com, torso, grip, posture], limits=limits, balance_first=True))

# A player, with a target of one's own between `aim` and `step`.
player = surefoot.Player.load("kick", robot, period=0.004, settings={"speed": 0.8})
q = player.start
q[:2], q[5:7] = (2.0, -1.0), (np.sin(0.5), np.cos(0.5))
player.anchor(q)
player.aim(q, touching={"left_foot", "right_foot"})
player.controller.tasks["com"].set_target(player.controller.tasks["com"].packed_target[:3] + 0.001)
results["exact/aimed"] = player.step(q, rest, touching={"left_foot", "right_foot"}).torques
q, v, out = play(player, q, rest, 1.2)
results["exact/player"] = np.concatenate([q, out.torques, [player.time, player.duration]])
q, v, out = play(player, q, v, 2.5)
assert not out.wrenches["right_foot"].any() and not player.done and player.notes == []
results["walked/kick"] = q
player.reset()
assert player.time == 0

player = surefoot.Player.load("walk", "hrp4_class", period=0.004, gains=here / "gains.yaml")
results["walked/footsteps"] = play(player, player.start, rest, player.duration + 0.1)[0]
results["exact/duration"] = player.duration
assert player.done

# A walker.
walker = surefoot.Walker.load(robot, period=0.002)
assert walker.standing
walker.set_velocity(forward=0.3, left=0.0, turn=0.1)
assert tuple(walker.velocity) == (0.3, 0, 0.1) and walker.velocity.forward == 0.3 and walker.reason == ""
q, v, _ = play(walker, walker.start, rest, 2.0)
assert not walker.standing
walker = copy.deepcopy(walker)
walker.set_velocity()
results["walked/velocity"] = play(walker, q, v, 3.0)[0][:7]
assert walker.standing
walker.set_velocity(5)
assert "reach" in walker.reason
results["exact/top speed"] = walker.velocity
walker.reset()

# The estimator and the servo, on a robot from a file.
geared = surefoot.Robot.load(here / "robot.yaml")
for label, gains in (("drives", {"latency": 0.004}), ("servos", {"kp": 900, "kd": 5})):
    controller = surefoot.Controller.load(geared, period=0.002)
    estimator, servo = surefoot.Estimator(controller, imu="pelvis"), surefoot.Servo(controller, **gains)
    servo.reset(surefoot.Command(geared.home[7:], rest[6:], rest[6:], np.full(joints, 900.0), np.full(joints, 5.0)))
    wrenches = {name: [0, 0, geared.weight / 2, 0, 0, 0] for name in geared.contacts} if label == "servos" else None
    for tick, (q, v) in enumerate(states(40, 0.001, 0.01)):
        state = estimator.update(
            q[7:],
            v[6:],
            quaternion=q[3:7],
            quaternion_order="xyzw",
            gyro=v[3:6],
            accelerometer=[0, 0, 9.81],
            wrenches=wrenches,
            time=0.002 * tick,
        )
        estimate, velocity, touching = state
        command = servo.command(controller.step(state.q, state.v, wrenches))
    assert isinstance(state, surefoot.State) and touching == {"left_foot", "right_foot"} and estimator.stale == 0
    assert servo.mode == "starting" and servo.reason == ""
    positions, velocities, torques, kp, kd = command
    results[f"exact/{label}/state"], results[f"exact/{label}/command"] = np.append(estimate, velocity), command
    servo.stop()
    assert servo.mode == "damping"
    estimator.reset()

np.savez_compressed(sys.argv[1], **results)
