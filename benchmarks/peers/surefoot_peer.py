"""Any version of Surefoot as a peer, through its public interface alone. `beside_commit.py` starts it."""

import json
import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from peers.protocol import REPLY, Moment, moments, time_pass

from surefoot import Controller, Robot, build_state


def user_loop(controller: Controller) -> Callable[[Moment], Any]:
    robot, tasks = controller.robot, controller.tasks

    def loop(now: Moment) -> Any:
        q, v = build_state(
            robot, now.positions, now.velocities, position=now.position, quaternion=now.quaternion,
            quaternion_order="xyzw", linear_velocity=now.linear, linear_axes="world",
            angular_velocity=now.angular, angular_axes="world",
        )  # fmt: skip
        for name, arguments in now.targets.items():
            tasks[name].set_target(*arguments)
        output = controller.step(q, v)
        return None if output.status == "failed" else output.torques

    return loop


def main() -> None:
    case = pickle.loads(Path(sys.argv[1]).read_bytes())
    robot = Robot.load(case["robot"])
    controller = Controller.load(robot)
    for name in case["free"]:
        controller.contacts[name].release(0)
    loop, inputs = user_loop(controller), moments(case)
    for line in sys.stdin:
        times = time_pass(loop, [inputs[index] for index in json.loads(line)[0]])[0]
        print(REPLY + json.dumps([times, []]), flush=True)


if __name__ == "__main__":
    main()
