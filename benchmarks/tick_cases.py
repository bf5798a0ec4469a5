"""The recorded states that every controller is timed on, and the same problem described for the peers."""

import copy
import xml.etree.ElementTree as ET
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pinocchio as pin
from study import scenario

from surefoot import Controller, Robot
from surefoot.arrays import Array
from surefoot.config.gains_schema import Gains
from surefoot.model.description.writer import write_urdf
from surefoot_sim.results.log import Log
from surefoot_sim.runner.simulation import Simulation

ROBOTS = {"hrp4_class": "hrp4_class", "Talos": str(Path(__file__).parents[1] / "tests/robots/talos.yaml")}
_LIKE_PEERS = {"balance_first": False, "collision": {"avoid": False}, "grip": {"learn": False}, "observer": {"rate": 0}}
_SETTLED = 2400  # the step from which the targets stand still


@dataclass
class Case:
    """Four seconds of standing, in which two pushes each drive the pressure to an edge of the sole.

    Attributes:
        groups: indices of the ticks with no active row (`quiet`) and with an active cone row (`active`).
    """

    robot: Robot
    contacts: list[str]
    log: Log
    states: list[tuple[Array, Array]]
    groups: dict[str, list[int]]

    @classmethod
    def record(cls, robot: str, feet: int) -> "Case":
        pushes = [
            {"at": 2.6, "direction_deg": 0, "strength": 0.85},
            {"at": 4.6, "direction_deg": 135, "strength": 0.85},
        ]
        changes: dict[str, Any] = {
            "robot": robot,
            "duration": 6.4,
            "world.pushes": pushes,
            "criteria.max.final_speed": None,
        }
        if feet == 2:
            changes |= {"phases": [], "motion": {}}
        simulation = Simulation(scenario("push", changes))
        log = simulation.run()
        assert log.meta["ending"] == "finished"
        states = list(zip(log.q[_SETTLED:], log.v[_SETTLED:], strict=True))
        case = cls(
            simulation.scenario.robot, ["left_foot", "right_foot"][:feet], log, states, {"quiet": [], "active": []}
        )
        controller = case.controller()
        for index, state in enumerate(states):
            controller.step(*state)
            rows = controller.active_rows()
            if not rows or any("/cone/" in row for row in rows):
                case.groups["active" if rows else "quiet"].append(index)
        return case

    def _target(self, name: str) -> pin.SE3:
        frame = self.log.meta["frames"].index(name)
        pose = np.concatenate([self.log.position_target[-1, frame], self.log.rotation_target[-1, frame]]).astype(float)
        pose[3:] /= np.linalg.norm(pose[3:])
        return pin.XYZQUATToSE3(pose)

    def controller(self, shipped: bool = False, **gains: Any) -> Controller:
        """With the recording's targets. Unless `shipped`, it lacks the safeguards that the peers lack."""
        controller = Controller.load(self.robot, Gains.model_validate(gains if shipped else _LIKE_PEERS | gains))
        controller.tasks["com"].set_target(self.log.com_target[-1])
        controller.tasks["posture"].set_target(self.log.joint_target[-1])
        for name in self.log.meta["frames"]:
            controller.tasks[name].set_target(self._target(name).translation, self._target(name).rotation)
        for name in self.robot.contacts.keys() - self.contacts:
            controller.contacts[name].release(0)
        return controller

    def for_peers(self, folder: Path) -> dict[str, Any]:
        """Peers take one weight and one pair of gains for a task: they get our first axis's."""
        robot, controller, gains = self.robot, self.controller(), Gains()

        def task(name: str, row: int = 0) -> dict[str, float]:
            ours = controller.tasks[name]
            return {
                "cost": float((ours.weight[row] / ours.row_scales()[row]) ** 2),
                "kp": float(ours.kp[row]),
                "kd": float(ours.kd[row]),
            }

        frames = [
            task(name, 0 if name in robot.contacts else 3)
            | {
                "name": f"sole_{name}" if name in robot.contacts else robot.roles[name],
                "position": name in robot.contacts,
                "pose": self._target(name).homogeneous.tolist(),
            }
            for name in self.log.meta["frames"]
            if name not in self.contacts
        ]
        cone = controller.contacts["left_foot"].cone
        return {
            "urdf": str(self._bare_urdf(folder)),
            "joints": robot.joint_names,
            "contacts": [f"sole_{name}" for name in self.contacts],
            "cone": [cone.half_length, cone.half_width, cone.friction],
            "force_range": [gains.contact.min_force * robot.weight, gains.contact.max_force * robot.weight],
            "contact_damping": gains.contact.damping,
            "horizon": gains.limits.horizon,
            "tasks": {name: task(name) for name in ("com", "posture", "angular_momentum")},
            "frames": frames,
            "com": self.log.com_target[-1].tolist(),
            "posture": self.log.joint_target[-1].tolist(),
            "q": self.log.q[_SETTLED:].tolist(),
            "v": self.log.v[_SETTLED:].tolist(),
        }

    def _bare_urdf(self, folder: Path) -> Path:
        """Our own model, with no shapes to load and with a link at each sole."""
        description = copy.deepcopy(self.robot.description)
        for link in description.links.values():
            link.collisions, link.visuals = [], []
        tree = ET.parse(write_urdf(description))
        for name, sole in self.robot.contacts.items():
            placement = self.robot.model.frames[sole.frame_id].placement
            xyz, rpy = (
                " ".join(map(str, part)) for part in (placement.translation, pin.rpy.matrixToRpy(placement.rotation))
            )
            ET.SubElement(tree.getroot(), "link", name=f"sole_{name}")
            joint = ET.SubElement(tree.getroot(), "joint", name=f"to_sole_{name}", type="fixed")
            for tag, attributes in (
                ("parent", {"link": sole.link}),
                ("child", {"link": f"sole_{name}"}),
                ("origin", {"xyz": xyz, "rpy": rpy}),
            ):
                ET.SubElement(joint, tag, attributes)
        tree.write(path := folder / "robot.urdf")
        return path
