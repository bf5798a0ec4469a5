"""PlaCo's tick."""

from typing import Any

import numpy as np
import placo
from protocol import Aim, Tick, serve


def build(case: dict[str, Any]) -> tuple[Aim, Tick]:
    robot = placo.RobotWrapper(case["urdf"], placo.Flags.ignore_collisions)
    robot.state.q = np.array(case["q"][0])
    robot.update_kinematics()
    solver = placo.DynamicsSolver(robot)
    solver.dt = case["horizon"]
    solver.enable_joint_limits(True)
    solver.enable_velocity_limits(True)
    solver.enable_torque_limits(True)

    def soften(task: Any, gains: dict[str, Any]) -> None:
        task.configure(f"task{solver.tasks_count()}", "soft", gains["cost"])
        task.kp, task.kd = gains["kp"], gains["kd"]

    for name in case["contacts"]:
        held = solver.add_frame_task(name, robot.get_T_world_frame(name))
        held.configure(name, "hard", 1.0, 1.0)
        for part in (held.position(), held.orientation()):
            part.kp, part.kd = 0.0, case["contact_damping"]
        contact = solver.add_planar_contact(held)
        contact.length, contact.width, contact.mu = 2 * case["cone"][0], 2 * case["cone"][1], case["cone"][2]
        contact.weight_forces, contact.weight_moments = 1e-8, 1e-5

    com, posture, turned, placed = solver.add_com_task(np.zeros(3)), solver.add_joints_task(), {}, {}
    soften(com, case["tasks"]["com"])
    soften(posture, case["tasks"]["posture"])
    for frame in case["frames"]:
        turned[frame["task"]] = solver.add_orientation_task(frame["name"], np.eye(3))
        soften(turned[frame["task"]], frame)
        if frame["position"]:
            placed[frame["task"]] = solver.add_position_task(frame["name"], np.zeros(3))
            soften(placed[frame["task"]], frame)
    state, joints, set_joint = robot.state, case["joints"], posture.set_joint

    def aim(targets: dict[str, Any]) -> None:
        com.target_world, com.dtarget_world, com.ddtarget_world = targets["com"]
        for arguments in zip(joints, *(part.tolist() for part in targets["posture"]), strict=True):
            set_joint(*arguments)  # `set_joints` takes no rates
        for name, task in turned.items():
            _, task.R_world_frame, velocity, acceleration = targets[name]
            task.omega_world, task.domega_world = velocity[3:], acceleration[3:]
        for name, task in placed.items():
            task.target_world, _, velocity, acceleration = targets[name]
            task.dtarget_world, task.ddtarget_world = velocity[:3], acceleration[:3]

    def tick(q: Any, v: Any) -> Any:
        state.q, state.qd = q, v
        robot.update_kinematics()
        result = solver.solve(False)
        return result.tau[6:] if result.success else None

    return aim, tick


if __name__ == "__main__":
    serve(build)
