"""A motion source of your own: one step forward. Run: python examples/own_motion.py [robot.yaml]"""

import sys
from collections.abc import Set

import numpy as np
from scipy.interpolate import PchipInterpolator

import surefoot
import surefoot_sim
from surefoot import Dynamics, References, Stance, Target

LIFT_OFF, TOUCHDOWN, END = 1.5, 2.5, 4.5  # s


class OneStep(surefoot.MotionSource):
    duration = END

    def __init__(self, robot: surefoot.Robot) -> None:
        self.start = robot.home  # so we write the step at the origin, and it is played wherever the robot stands
        stance, swing = (robot.frame_pose(foot).translation for foot in ("left_foot", "right_foot"))
        ahead, _, up = robot.com_height * np.eye(3)
        landing, lowered = swing + 0.15 * ahead, 0.98 * up
        com = [Dynamics(robot).com, stance + lowered, stance + lowered, *2 * [(stance + landing) / 2 + lowered]]
        foot = [swing, swing, (swing + landing) / 2 + 0.05 * up, landing, landing]
        self.paths = {
            "com": PchipInterpolator([0, LIFT_OFF, TOUCHDOWN, END - 0.5, END], com),
            "right_foot": PchipInterpolator([0, LIFT_OFF, (LIFT_OFF + TOUCHDOWN) / 2, TOUCHDOWN, END], foot),
        }

    def references(self, time: float, dynamics: Dynamics, held: Set[str]) -> References:
        now = min(time, END)
        targets = {task: Target(path(now), path(now, 1), path(now, 2)) for task, path in self.paths.items()}
        stance = Stance(lift_off=LIFT_OFF) if time < LIFT_OFF else Stance(touchdown=TOUCHDOWN)
        return References(targets, contacts={"right_foot": stance})


if __name__ == "__main__":
    robot = surefoot.Robot.load(sys.argv[1] if len(sys.argv) > 1 else "hrp4_class")
    result = surefoot_sim.run(OneStep(robot), robot)  # or in your own loop: Player.load(OneStep(robot), robot)
    stride = robot.frame_pose("right_foot", result.log.q[-1]).translation - robot.frame_pose("right_foot").translation
    print(f"{'ok' if result.passed else 'failed'}: the right foot went {1000 * stride[0]:.0f} mm forward")
