"""The recorded states that every controller is timed on, and the same problem described for the peers."""

import copy
import xml.etree.ElementTree as ET
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pinocchio as pin
from study import scenario

from surefoot import Controller, Robot
from surefoot.arrays import Array
from surefoot.config.gains_schema import Gains
from surefoot.control.tasks import task_state
from surefoot.model.description.writer import write_urdf
from surefoot.motion.sources.planned import TargetTable
from surefoot_sim.results.log import Log
from surefoot_sim.runner.simulation import Simulation

ROBOTS = {"hrp4_class": "hrp4_class", "Talos": str(Path(__file__).parents[1] / "tests/robots/talos.yaml")}
_LIKE_PEERS = {"balance_first": False, "collision": {"avoid": False}, "grip": {"learn": False}, "observer": {"rate": 0}}
_SETTLED = 2400  # the step from which ticks are timed
_SWAY = {"frequency": 0.5, "start": 1.4}
_MOVES: dict[str, dict[str, Any]] = {
    "com": {"xyz": [0.004, 0.003, 0.008]},
    "pelvis": {"rpy_deg": [1, 1, 2]},
    "torso": {"rpy_deg": [1, 2, 3]},
    "left_arm": {"rpy_deg": [4, 6, 0]},
    "right_foot": {"xyz": [0.02, 0, 0.01]},
}


@dataclass
class Case:
    """Four seconds of swaying, in which two pushes each drive the CoP to an edge of the sole.

    Attributes:
        targets: for each tick, by task: the arguments of `set_target`.
        groups: indices of the ticks with no active row (`quiet`) and with an active cone row (`active`).
    """

    robot: Robot
    contacts: list[str]
    log: Log
    targets: list[dict[str, list[Array]]]
    groups: dict[str, list[int]]

    @classmethod
    def record(cls, robot: str, feet: int) -> "Case":
        pushes = [
            {"at": 2.6, "direction_deg": 0, "strength": 0.85},
            {"at": 4.6, "direction_deg": 135, "strength": 0.85},
        ]
        changes: dict[str, Any] = {"robot": robot, "duration": 6.4, "world.pushes": pushes, "fit": False}
        changes |= {"phases": [], "motion": {}} if feet == 2 else {}
        contacts = ["left_foot", "right_foot"][:feet]
        changes |= {f"motion.{part}.oscillations": [_SWAY | by] for part, by in _MOVES.items() if part not in contacts}
        simulation = Simulation(scenario("push", changes))
        log, table = simulation.run(), TargetTable(simulation.plan, 0.001)
        assert log.meta["ending"] == "finished"
        spans = {name: span for name, span in table.spans.items() if name not in contacts}
        rows = map(table.row, range(_SETTLED, len(log.time)))
        targets = [{name: _arguments(name, row[span]) for name, span in spans.items()} for row in rows]
        case = cls(simulation.scenario.robot, contacts, log, targets, {"quiet": [], "active": []})
        controller = case.controller()
        for index, state in enumerate(zip(log.q[_SETTLED:], log.v[_SETTLED:], strict=True)):
            for name, arguments in targets[index].items():
                controller.tasks[name].set_target(*arguments)
            controller.step(*state)
            active = controller.active_rows()
            if not active or any("/cone/" in row for row in active):
                case.groups["active" if active else "quiet"].append(index)
        return case

    def controller(self, shipped: bool = False, **gains: Any) -> Controller:
        """Unless `shipped`, it lacks the safeguards that the peers lack."""
        controller = Controller.load(self.robot, Gains.model_validate(gains if shipped else _LIKE_PEERS | gains))
        for name in self.robot.contacts.keys() - self.contacts:
            controller.contacts[name].release(0)
        return controller

    def for_peers(self, folder: Path) -> dict[str, Any]:
        """Peers take one weight and one pair of gains for a task: they get our first axis's."""
        robot, controller, gains = self.robot, self.controller(), Gains()

        def task(name: str, row: int = 0) -> dict[str, float]:
            ours = controller.tasks[name]
            return {
                "cost": float((ours.weight[row] / task_state(ours).gains.scale[row]) ** 2),
                "kp": float(ours.kp[row]),
                "kd": float(ours.kd[row]),
            }

        frames = [
            task(name, 0 if name in robot.contacts else 3)
            | {
                "name": f"sole_{name}" if name in robot.contacts else robot.roles[name],
                "position": name in robot.contacts,
                "task": name,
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
            "targets": [{name: [a.tolist() for a in parts] for name, parts in each.items()} for each in self.targets],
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


def _arguments(task: str, packed: Array) -> list[Array]:
    if task in ("com", "posture"):
        return list(packed.reshape(3, -1))
    return [packed[:3], packed[3:12].reshape(3, 3), packed[12:18], packed[18:]]
