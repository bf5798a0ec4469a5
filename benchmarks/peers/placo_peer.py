"""PlaCo's tick."""

from typing import Any

import numpy as np
import placo
from protocol import Tick, serve


def build(case: dict[str, Any]) -> Tick:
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

    soften(solver.add_com_task(np.array(case["com"])), case["tasks"]["com"])
    posture = solver.add_joints_task()
    posture.set_joints(dict(zip(case["joints"], case["posture"], strict=True)))
    soften(posture, case["tasks"]["posture"])
    for frame in case["frames"]:
        pose = np.array(frame["pose"])
        soften(solver.add_orientation_task(frame["name"], pose[:3, :3].copy()), frame)
        if frame["position"]:
            soften(solver.add_position_task(frame["name"], pose[:3, 3].copy()), frame)
    state = robot.state

    def tick(q: Any, v: Any) -> Any:
        state.q, state.qd = q, v
        robot.update_kinematics()
        result = solver.solve(False)
        return result.tau[6:] if result.success else None

    return tick


if __name__ == "__main__":
    serve(build)
