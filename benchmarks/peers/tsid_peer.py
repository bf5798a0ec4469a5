"""TSID's tick."""

from typing import Any

import numpy as np
import pinocchio as pin
import tsid
from protocol import Aim, Tick, serve


def build(case: dict[str, Any]) -> tuple[Aim, Tick]:
    robot = tsid.RobotWrapper(case["urdf"], pin.StdVec_StdString(), pin.JointModelFreeFlyer(), False)
    model, q, rest = robot.model(), np.array(case["q"][0]), np.zeros(robot.nv)
    formulation = tsid.InverseDynamicsFormulationAccForce("tsid", robot, False)
    formulation.computeProblemData(0.0, q, rest)
    alive = [robot]  # TSID holds plain references

    def add(task: Any, gains: dict[str, float], size: int, reference: Any) -> tuple[Any, Any]:
        task.setKp(np.full(size, gains["kp"]))
        task.setKd(np.full(size, gains["kd"]))
        task.setReference(reference)
        formulation.addMotionTask(task, gains["cost"], 1, 0.0)
        alive.append(task)
        return task, reference

    def sample(value: Any) -> Any:
        return tsid.TrajectoryEuclidianConstant("reference", np.array(value)).computeNext()

    x, y, friction = case["cone"]
    corners = np.array([[-x, -x, x, x], [-y, y, -y, y], [0, 0, 0, 0]])
    for name in case["contacts"]:
        contact = tsid.Contact6d(name, robot, name, corners, np.array([0, 0, 1.0]), friction, *case["force_range"])
        contact.setKp(np.zeros(6))
        contact.setKd(np.full(6, case["contact_damping"]))
        contact.setReference(robot.framePosition(formulation.data(), model.getFrameId(name)))
        formulation.addRigidContact(contact, 1e-6)
        alive.append(contact)

    tasks = case["tasks"]
    moving = {
        "com": add(tsid.TaskComEquality("com", robot), tasks["com"], 3, sample(np.zeros(3))),
        "posture": add(tsid.TaskJointPosture("posture", robot), tasks["posture"], robot.na, sample(q[7:])),
    }
    momentum = tasks["angular_momentum"] | {"kp": tasks["angular_momentum"]["kd"], "kd": 0.0}
    add(tsid.TaskAMEquality("momentum", robot), momentum, 3, sample(np.zeros(3)))
    for frame in case["frames"]:
        task = tsid.TaskSE3Equality(frame["name"], robot, frame["name"])
        task.setMask(np.array([float(frame["position"])] * 3 + [1.0] * 3))
        reference = tsid.TrajectorySE3Constant("reference", pin.SE3.Identity()).computeNext()
        moving[frame["task"]] = add(task, frame, 6, reference)

    efforts = tsid.TaskActuationBounds("torque", robot)
    efforts.setBounds(-model.effortLimit[6:], model.effortLimit[6:])
    formulation.addActuationTask(efforts, 1.0, 0, 0.0)
    joints = tsid.TaskJointPosVelAccBounds("joints", robot, case["horizon"], False)
    joints.setPositionBounds(model.lowerPositionLimit[7:], model.upperPositionLimit[7:])
    joints.setVelocityBounds(model.velocityLimit[6:])
    joints.setImposeBounds(True, True, False, False)
    formulation.addMotionTask(joints, 1.0, 0, 0.0)
    alive += [efforts, joints]
    solver = tsid.SolverHQuadProgFast("solver")
    solver.resize(formulation.nVar, formulation.nEq, formulation.nIn)

    def aim(targets: dict[str, Any]) -> None:
        for name, (task, reference) in moving.items():
            *value, rate, acceleration = targets[name]
            reference.value(pin.SE3(value[1], value[0]) if len(value) == 2 else value[0])
            reference.derivative(rate)
            reference.second_derivative(acceleration)
            task.setReference(reference)

    def tick(q: Any, v: Any, alive: list[Any] = alive) -> Any:
        solution = solver.solve(formulation.computeProblemData(0.0, q, v))
        return formulation.getActuatorForces(solution) if solution.status == 0 else None

    return aim, tick


if __name__ == "__main__":
    serve(build)
