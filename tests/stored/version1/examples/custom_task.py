"""A task of one's own, previewed as position targets with no simulator: python examples/custom_task.py"""

import numpy as np

import surefoot


class HandsApart(surefoot.Task):
    """Keeps the distance between the hands at `distance`, in m."""

    def __init__(self, robot: surefoot.Robot, distance: float) -> None:
        super().__init__(robot, "hands_apart", size=1, weight=10, kp=50, scale=robot.com_height)
        self.distance = distance

    def update(self, dynamics: surefoot.Dynamics) -> None:
        left, right = dynamics.frame("left_hand"), dynamics.frame("right_hand")
        gap, rate = left.position - right.position, (left.velocity - right.velocity)[:3]
        length = np.linalg.norm(gap)
        along = gap / length
        self.jacobian = along @ (left.jacobian - right.jacobian)[:3]
        self.drift = along @ (left.drift - right.drift)[:3] + (rate @ rate - (along @ rate) ** 2) / length
        self.error = self.distance - length
        self.velocity_error = -along @ rate


robot = surefoot.Robot.load("hrp4_class")
controller = surefoot.Controller.load(robot)
task = HandsApart(robot, distance=1.0)
controller.add_task(task)

integrator = surefoot.Integrator(controller)
for _ in range(2000):
    output = controller.step(integrator.q, integrator.v)
    targets = integrator.advance(output)  # targets.positions and targets.velocities suit a position-controlled robot

print(f"{output.status}: the hands end {1000 * abs(task.error[0]):.1f} mm from 1 m apart")
