"""A task's arrays, as kernels take them. Each has an entry for each of the task's rows."""

from typing import NamedTuple

from surefoot.arrays import Matrix, Vector


class TaskTerms(NamedTuple):
    """As `Task` describes them."""

    jacobian: Matrix
    error: Vector
    velocity_error: Vector
    feedforward: Vector
    drift: Vector


class RowGains(NamedTuple):
    """As `Task` describes them. An entry of `kd` follows `kp` for as long as it equals that of `critical_kd`."""

    weight: Vector
    kp: Vector
    kd: Vector
    critical_kd: Vector
    scale: Vector


class RowCosts(NamedTuple):
    """The task adds ½ Σ cost (jacobian q̈ − desired)² to the QP's cost."""

    desired: Vector
    cost: Vector
