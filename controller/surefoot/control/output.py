"""One tick's answer."""

from typing import Literal, NamedTuple, TypeAlias

from surefoot.arrays import Array

Status: TypeAlias = Literal["ok", "relaxed", "failed"]


class _Fields(NamedTuple):
    torques: Array
    accelerations: Array
    wrenches: dict[str, Array]
    status: Status
    relaxed_rows: tuple[str, ...]


class Output(_Fields):
    """One tick's answer. Its arrays are the caller's to keep.

    Attributes:
        torques: in the order of `robot.joint_names`, in N·m. Always finite and within the limits.
        accelerations: q̈, laid out as `v`.
        wrenches: by contact: by the ground on the foot, at the sole's centre, in its frame. Zero if free.
        status: `ok`; `relaxed` if rows had to give way; `failed` if the torques only damp the joints.
        relaxed_rows: the rows that gave way, furthest first.
        reason: why a tick failed or was cut short, in a sentence; otherwise empty. It is not an item of the tuple.
    """

    @property
    def reason(self) -> str:
        return str(vars(self).get("reason", ""))

    def explained(self, reason: str) -> "Output":
        twin = Output(*self)
        vars(twin)["reason"] = reason
        return twin

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("An Output cannot be changed.")

    def __repr__(self) -> str:
        text = super().__repr__()
        return f"{text[:-1]}, reason={self.reason!r})" if self.reason else text
