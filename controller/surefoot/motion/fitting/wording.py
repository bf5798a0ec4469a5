"""Saying what a fit changed, and why."""

from collections import Counter
from collections.abc import Iterable, Mapping

import numpy as np

from surefoot.arrays import Array
from surefoot.model.robot import Robot
from surefoot.model.support import Support
from surefoot.motion.fitting.postures import Posture

_CAUSES = {
    "torque": "the torque of",
    "position": "the range of",
    "velocity": "the speed of",
    "collision": "the room between",
}
JOINT_ROWS = tuple(_CAUSES)  # the kinds of constraint row that are the body's own limits, and not the ground's
_NOTICEABLE_TURN, _NOTICEABLE_SHIFT = np.radians(2), 0.004  # rad, and CoM heights


def because(rows: Iterable[str], otherwise: str = ", so that the body can follow.") -> str:
    """The end of a sentence, for the first two different causes among the rows' names; `otherwise` if there is none."""
    causes = list(dict.fromkeys(map(_cause, rows)))[:2]
    if len(causes) == 2 and causes[0][0] == causes[1][0] != _CAUSES["collision"]:
        causes = [(causes[0][0], f"{causes[0][1]} and {causes[1][1]}")]
    words = " and ".join(" ".join(cause) for cause in causes)
    return f", because of {words}." if causes else otherwise


def _cause(row: str) -> tuple[str, str]:
    kind, _, name = row.partition("/")
    return _CAUSES[kind], " and ".join(name.split("/")[:2]) if kind == "collision" else name


def support_change(name: str, robot: Robot, support: Support) -> str:
    sole, offset = robot.sole(name), 1000 * np.hypot(support.x, support.y)
    part, whole = (f"{2000 * each.half_length:.0f} × {2000 * each.half_width:.0f} mm" for each in (support, sole))
    reason = because(f"torque/{joint}" for joint in support.joints)
    return f"The weight is centred on {part} of the {whole} sole, {offset:.0f} mm from its centre{reason}"


class Changes:
    """Describes how fitted postures differ from the written ones, and which limits made them."""

    def __init__(self, robot: Robot, postures: list[Posture]) -> None:
        self._robot, self._postures = robot, postures

    def of(self, gaps: Mapping[str, Array]) -> dict[str, str]:
        """From how far each part is from its plan in each posture: a sentence on each that shows, by a short name."""
        robot = self._robot
        changes: dict[str, str] = {}
        for name, gap in gaps.items():
            if name == "com":
                changes |= self._say("height", gap[:, 2], "The centre of mass is moved up or down by up to")
            elif name in robot.contacts:
                changes |= self._say(name, np.linalg.norm(gap[:, :3], axis=1), f"The free {name} is moved by up to")
            elif name in ("pelvis", "torso"):
                changes |= self._say(name, np.linalg.norm(gap[:, 3:], axis=1), f"The {name} leans by up to", angle=True)
        legs = robot.leg_joints()
        legs |= {joint.name for joint in robot.description.chain(robot.roles.get("torso", robot.roles["pelvis"]))}
        arms = np.abs(gaps["posture"]) * [name not in legs for name in robot.joint_names]
        joint = robot.joint_names[int(arms.max(axis=0).argmax())]
        return changes | self._say(
            "arms", arms.max(axis=1), f"The arms are held otherwise, {joint} by up to", True, legs
        )

    def _say(
        self, key: str, sizes: Array, start: str, angle: bool = False, not_for: Iterable[str] = ()
    ) -> dict[str, str]:
        largest = float(np.abs(sizes).max())
        if largest < (_NOTICEABLE_TURN if angle else _NOTICEABLE_SHIFT * self._robot.com_height):
            return {}
        blame: Counter[str] = Counter()
        for size, posture in zip(np.abs(sizes), self._postures, strict=True):
            blame.update({row: size * multiplier for row, multiplier in posture.multipliers.items()})
        rows = [row for row, _ in blame.most_common()]
        rows = [row for row in rows if row.partition("/")[2] not in not_for] or rows
        amount = f"{np.degrees(largest):.0f}°" if angle else f"{1000 * largest:.0f} mm"
        return {key: f"{start} {amount}{because(rows)}"}
