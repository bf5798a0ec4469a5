"""examples/onboard_loop.py in a maker's own MJCF, with its feet and its centre of mass measured in the engine.

Run `python benchmarks/makers_model.py SCENE.xml my.yaml`.
"""

import argparse
import runpy
import sys
from pathlib import Path
from typing import Any
from unittest import mock

import mujoco
import numpy as np
import pinocchio as pin
from study import print_markdown

from surefoot import Player

_EXAMPLE = Path(__file__).parents[1] / "examples/onboard_loop.py"


def measure(scene: str, robot_file: str, motion: str) -> list[str]:
    """The worst yaw, slip and tilt of a held sole since its touchdown, and the centre of mass's RMS error."""
    engines, drifts, errors, landed = [], [], [], dict[str, pin.SE3]()
    make_data, step = mujoco.MjData, Player.step

    def note_data(model: Any) -> Any:
        engines.append(make_data(model))
        return engines[-1]

    def note_step(player: Player, *arguments: Any, **options: Any) -> Any:
        output, data, robot = step(player, *arguments, **options), engines[0], player.robot
        for name, sole in robot.contacts.items():
            if not player.controller.contacts[name].active:
                landed.pop(name, None)
                continue
            body = data.body(sole.link)
            pose = pin.SE3(body.xmat.reshape(3, 3), body.xpos) * robot.model.frames[sole.frame_id].placement
            moved = landed.setdefault(name, pose).actInv(pose)
            turn = np.degrees(pin.log3(moved.rotation))
            drifts.append([abs(turn[2]), 1000 * np.hypot(*moved.translation[:2]), np.hypot(*turn[:2])])
        com = data.body(robot.description.root).subtree_com
        errors.append(1000 * np.linalg.norm(com - player.controller.tasks["com"].packed_target[:3]))
        return output

    with (
        mock.patch.object(mujoco, "MjData", note_data),
        mock.patch.object(Player, "step", note_step),
        mock.patch.object(sys, "argv", ["", scene, robot_file, motion]),
    ):
        runpy.run_path(str(_EXAMPLE))
    yaw, slip, tilt = np.max(drifts, axis=0)
    return [f"{yaw:.2f}°", f"{slip:.1f} mm", f"{tilt:.1f}°", f"{np.sqrt(np.mean(np.square(errors))):.1f} mm"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scene")
    parser.add_argument("robot")
    arguments = parser.parse_args()
    rows = [[motion, *measure(arguments.scene, arguments.robot, motion)] for motion in ("single_support", "walk")]
    print_markdown(["motion", "foot yaw", "slip", "tilt", "CoM RMS"], rows)


if __name__ == "__main__":
    main()
