"""What a description's position limits mean: a range, a lock, or nothing."""

from collections.abc import Iterable

from surefoot.model.description.tree import UNLIMITED, Description, Joint

GUESSED_RANGE = "Treated position limits that were missing, equal or reversed as no limit"

_FEWEST_JOINTS = 10  # that a biped can have


def settle_ranges(description: Description) -> None:
    """Give each joint a range with room in it, and mark as `held` those that the file means not to move."""
    joints = list(description.joints.values())
    zeros = [joint for joint in joints if joint.held == joint.lower == joint.upper == 0]
    if len(joints) - len(zeros) < min(len(zeros), _FEWEST_JOINTS):  # an exporter's placeholders
        for joint in zeros:
            joint.held = None
    for joint in joints:
        if joint.kind == "continuous":
            description.note("Made continuous joints revolute with no limit, so that q holds one angle", joint.name)
            joint.kind, joint.lower, joint.upper = "revolute", -UNLIMITED, UNLIMITED
        elif joint.lower >= joint.upper:
            if joint.held is None and not joint.soft_range:
                description.note(GUESSED_RANGE, joint.name)
            joint.lower, joint.upper = -UNLIMITED, UNLIMITED
        joint.lower, joint.upper = max(joint.lower, -UNLIMITED), min(joint.upper, UNLIMITED)


def apply_soft_range(description: Description, joint: Joint, stated: Iterable[float] = ()) -> None:
    """Narrow a joint's range to its safety limits, unless the robot file has `stated` a position beyond them."""
    if not joint.soft_range:
        return
    lower, upper = max(joint.lower, joint.soft_range[0]), min(joint.upper, joint.soft_range[1])
    if lower >= upper:
        description.note("Ignored safety_controller limits that lie outside the joint's range", joint.name)
    elif not all(lower - 1e-4 <= position <= upper + 1e-4 for position in stated):
        description.note("Ignored safety_controller limits that the robot file goes beyond", joint.name)
    elif (lower, upper) != (joint.lower, joint.upper):
        description.note("Narrowed position limits to those of the safety_controller", joint.name)
        joint.lower, joint.upper = lower, upper
