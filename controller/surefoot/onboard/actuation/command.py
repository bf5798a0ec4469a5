"""What a robot's drives are sent."""

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:  # the watchdog's process imports this, and has no use for Numba
    from surefoot.arrays import Array


class Command(NamedTuple):
    """For drives that apply `torques + kp (positions − q) + kd (velocities − q̇)`, in the order of `robot.joint_names`.

    In rad, rad/s, N·m, N·m/rad and N·m·s/rad. For position servos, `positions` alone matters.
    """

    positions: "Array"
    velocities: "Array"
    torques: "Array"
    kp: "Array"
    kd: "Array"


def applied_torques(command: Command, positions: "Array", velocities: "Array") -> "Array":
    """What the drives apply at these joint positions and velocities, before their torque limits."""
    errors = command.positions - positions, command.velocities - velocities
    return command.torques + command.kp * errors[0] + command.kd * errors[1]
