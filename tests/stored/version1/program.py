"""A program written against release 1.0.0 that uses every name it exported. Never edit it.

`python program.py FILE` saves what it computes. program.npz is what that release saved.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pinocchio as pin

import surefoot

results = {}
robot = surefoot.Robot.load("hrp4_class")
model, joints = robot.model, len(robot.joint_names)


def states(count, spread, speed):
    """A smooth wobble about home."""
    phases = np.arange(model.nv)
    for tick in range(count):
        angle = 0.05 * tick + phases
        yield pin.integrate(model, robot.home, spread * np.sin(angle)), speed * np.cos(angle)


def record(name, controller, count=30, spread=0.01, speed=0.05):
    outputs = [controller.step(q, v) for q, v in states(count, spread, speed)]
    torques, accelerations, wrenches, status, relaxed_rows = outputs[-1]
    assert isinstance(outputs[-1], surefoot.Output)
    assert (status, relaxed_rows) == ("ok", ())
    results[f"{name}/torques"] = [output.torques for output in outputs]
    results[f"{name}/last"] = np.concatenate([torques, accelerations, *wrenches.values()])


def raises(error, call):
    try:
        call()
    except error as raised:
        return isinstance(raised, surefoot.SurefootError)
    return False


# The cone.
cone = surefoot.WrenchCone(half_length=0.112, half_width=0.065, friction=0.6)
wrench = np.array([10, 100, 400, 3, -30, 1.0])
assert cone.contains(wrench, tolerance=0.0) and len(cone.row_names) == 16
results["cone"] = [*cone.matrix @ wrench, *cone.yaw_bounds(wrench), cone.tau_safe(wrench), cone.margin(wrench)]

# The robot.
sole = robot.sole("left_foot")
assert isinstance(sole, surefoot.Sole) and sole == robot.contacts["left_foot"] and sole.link == "left_foot"
assert sole.frame_id == robot.frame_id("left_foot") and robot.roles["torso"] == "torso" and robot.repairs == []
assert robot.name == "hrp4_class" and list(robot.pads) == ["left_hand", "right_hand"] and robot.urdf.is_file()
results["robot"] = [robot.mass, robot.weight, robot.com_height, *robot.home, *robot.effort_limits]
results["pose"] = robot.frame_pose("left_hand", robot.home).homogeneous
feet = {name: {"link": name, "xyz": (0, 0, -0.09), "half_length": 0.1, "half_width": 0.05} for name in robot.contacts}
bare = surefoot.Robot.from_urdf(robot.urdf, contacts=feet, home={"left_knee": 0.3, "right_knee": 0.3})
results["from_urdf"] = bare.home

# The usual controller.
usual = surefoot.Controller.load(robot, "default", period=0.002)
assert usual.period == 0.002 and usual.robot is robot and usual.yaw_law.weight == 400
usual.hold(robot.home)
usual.tasks["com"].set_target([0.0, 0.01, 0.775], velocity=[0, 0.01, 0])
hand = usual.tasks["left_hand"]
hand.enabled, hand.kp = True, 50.0
hand.weight[3:] = 0.5
hand.set_target(position=robot.frame_pose("left_hand").translation + 0.01)
record("usual", usual, spread=0.002, speed=0.01)


class HeadHeight(surefoot.Task):
    def update(self, dynamics):
        head = dynamics.frame("head")
        self.jacobian, self.drift = head.jacobian[2], head.drift[2]
        self.error, self.velocity_error = 1.3 - head.position[2], -head.velocity[2]
        self.feedforward[0] = 0.1 * head.rotation[2, 2]


class ComSpeed(surefoot.Task):
    """Reads what Pinocchio has computed."""

    def update(self, dynamics):
        self.jacobian[:] = dynamics.data.Jcom[:1]
        self.velocity_error = -dynamics.data.vcom[0][0] + 1e-4 * dynamics.data.M[6, 6] + 1e-4 * dynamics.data.nle[2]
        self.error = 0.01 * dynamics.q[7] + 0.01 * dynamics.v[6] - dynamics.com[0] + 1e-5 * dynamics.model.nv


class OwnSolver:
    def solve(self, qp):
        import qpsolvers

        split, scale = qp.equalities, 1 / np.sqrt(np.diag(qp.hessian))
        rows = np.vstack([qp.matrix[split:], -qp.matrix[split:]]) * scale
        bounds = np.concatenate([qp.upper[split:], -qp.lower[split:]])
        kept = np.isfinite(bounds)
        problem = (rows[kept], bounds[kept], qp.matrix[:split] * scale, qp.upper[:split])
        hessian = qp.hessian * np.outer(scale, scale)
        return scale * qpsolvers.solve_qp(hessian, qp.gradient * scale, *problem, solver="daqp", primal_tol=1e-9)


own_solver: surefoot.Solver = OwnSolver()

# Controllers built by hand.
for label, solver in (("daqp", "daqp"), ("osqp", "osqp"), ("own", own_solver)):
    com = surefoot.ComTask(robot, name="balance", weight=13, kp=[40, 40, 100], kd=None)
    com.set_target([0.02, 0.06, 0.76], [0.0, 0.1, 0.0], [0.1, 0.0, 0.0])
    torso = surefoot.FrameTask(robot, "torso", weight=[0, 0, 0, 1, 1, 2])
    torso.set_target(rotation=pin.rpy.rpyToMatrix(0.1, 0.2, 0.6), velocity=[0, 0, 0, 0, 0, 0.3])
    reach = surefoot.FrameTask(robot, "right_hand", name="reach", weight=[10, 10, 10, 0, 0, 0], kp=30)
    reach.set_target([1.5, 0.3, 1.0], acceleration=np.full(6, 0.1))
    swing = surefoot.FrameTask(robot, "right_foot", kp=200, kd=20)
    posture = surefoot.PostureTask(robot, weight=np.linspace(0.2, 0.5, joints))
    posture.set_target(robot.home[7:] + 0.05, np.full(joints, 0.1))
    momentum = surefoot.AngularMomentumTask(robot, weight=2, kd=4)
    momentum.set_target([0, 0, 0.5], rate=[0.1, 0, 0])
    load = surefoot.WrenchTask(robot, "left_foot", weight=[0, 0, 1, 0, 0, 0])
    load.set_target([0, 0, 250, 0, 0, 0])
    contacts = [surefoot.Contact(robot, foot, friction=0.4, sole_margin=0.2, damping=20) for foot in robot.contacts]
    controller = surefoot.Controller(
        robot,
        [com, torso, reach, swing, posture, momentum, load],
        contacts=contacts,
        limits=[
            surefoot.TorqueLimit(robot, effort=80),
            surefoot.JointPositionLimit(robot, lower=model.lowerPositionLimit[7:], braking=30, horizon=0.02),
            surefoot.JointVelocityLimit(robot, speed=3.0, horizon=0.02),
            surefoot.MomentumReflex(com, weight=20),
        ],
        yaw_law=surefoot.YawLaw(weight=300, dead_band=0.2),
        solver=solver,
        period=0.001,
    )
    record(f"{label}/two feet", controller)
    controller.add_task(HeadHeight(robot, "head_height", size=1, weight=2, kp=50, scale=robot.com_height))
    controller.add_task(ComSpeed(robot, "com_speed", 1))
    assert controller.remove_task("left_foot_wrench") is load and load.contact == "left_foot"
    right = controller.contacts["right_foot"]
    right.release(0.02)
    assert right.active and right.releasing and right.name == "right_foot"
    record(f"{label}/lift-off", controller)
    assert not right.active and swing.frame == "right_foot"
    right.engage()
    controller.yaw_law, reach.enabled, com.kd = None, False, 9.0
    controller.add_contact(surefoot.Contact(robot, "left_hand", active=False, rows="zmp"))
    record(f"{label}/touchdown", controller)
    results[f"{label}/terms"] = np.concatenate([com.error, com.velocity_error, com.kd, torso.error, torso.drift])
    results[f"{label}/cone"] = [right.cone.half_length, right.cone.half_width, right.cone.friction]

qp = controller.last_qp()
assert isinstance(qp, surefoot.QP) and set(controller.active_rows()) <= set(qp.row_names)
x = own_solver.solve(qp)
assert qp.admits(x) and qp.violations(x).max() < 1e-5 and len(qp.variable_names) == len(x)
results["qp"] = [*qp.matrix.shape, qp.equalities]
with tempfile.TemporaryDirectory() as folder:
    qp.save(Path(folder, "qp.npz"))
empty = surefoot.QP.zeros(["x"], ["row"], 0)
assert surefoot.QP(*(getattr(empty, key) for key in ("hessian", "gradient", "matrix", "lower", "upper")), 0, [], [])

# The default limits and contacts, and the integrator.
plain = surefoot.Controller(robot, [com, surefoot.PostureTask(robot, weight=0.3)])
integrator = surefoot.Integrator(plain, robot.home)
for _ in range(100):
    targets = integrator.advance(plain.step(integrator.q, integrator.v))
positions, velocities = targets
assert isinstance(targets, surefoot.JointTargets)
results["integrator"] = [positions, velocities, targets.positions]

# States.
q, v = surefoot.build_state(
    robot,
    dict(zip(robot.joint_names, robot.home[7:], strict=True)),
    dict.fromkeys(robot.joint_names, 0.1),
    position=[1.0, 2.0, 0.8],
    quaternion=[0.8, 0, 0, 0.6],
    quaternion_order="wxyz",
    linear_velocity=[0.1, 0, 0],
    linear_axes="world",
    angular_velocity=[0, 0, 0.2],
    angular_axes="body",
    offset=([0.01, 0, 0.02], [1, 0, 0, 0]),
)
dynamics = surefoot.Dynamics(robot)
dynamics.update(q, v)
torso.hold(dynamics)
torso.update(dynamics)
frame = dynamics.frame("left_hand")
results["state"] = np.concatenate([q, v, dynamics.com, frame.position, frame.velocity, frame.drift, torso.error])
results["pinocchio"] = dynamics.data.M

# Errors.
assert raises(surefoot.ConfigError, lambda: surefoot.Robot.load("no such robot"))
assert raises(surefoot.StateError, lambda: plain.step(q[1:], v))
assert raises(ValueError, lambda: com.set_target([np.nan, 0, 0]))
assert issubclass(surefoot.PlanningError, surefoot.SurefootError)

np.savez_compressed(sys.argv[1], **results)
