"""What the library's own tasks share: a target, and two ways to set it."""

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import FLOAT, Array, checked
from surefoot.control.part import label
from surefoot.control.tasks.packing import take_packed, take_vectors
from surefoot.control.tasks.state import TaskState
from surefoot.control.tasks.task import Task, task_state
from surefoot.errors import ConfigError, StateError
from surefoot.model.dynamics import Dynamics, terms_of
from surefoot.model.terms import Terms

ALL_TERMS = "jacobian", "error", "velocity_error", "feedforward", "drift"
_NOTHING = np.zeros(0)


class TargetedTask(Task):
    """A task whose target is a value and its derivatives."""

    @property
    def packed_target(self) -> Array:
        """All of `set_target`'s arguments, in their order, flattened into one vector.

        Assigning a vector of floats is the fastest way to set them: about a microsecond.
        """
        packed = task_state(self).target.copy()
        packed.flags.writeable = False
        return packed

    @packed_target.setter
    def packed_target(self, packed: ArrayLike) -> None:
        store_packed(self, packed)


def state_and_terms(task: Task, dynamics: Dynamics) -> tuple[TaskState, Terms]:
    """The task's state and the robot's terms. Raises unless their sizes agree, since kernels check no index."""
    state, terms = task_state(task), terms_of(dynamics)
    if len(terms.v) != state.nv:
        raise ConfigError(f"{label(task)} was built for another robot than these dynamics are of.")
    return state, terms


def run_update(task: Task, dynamics: Dynamics) -> None:
    """The `update` of the library's own tasks. A controller binds the same kernel once, and spares the call."""
    state, terms = state_and_terms(task, dynamics)
    if (update := state.updates.get(key := (terms, state.changes))) is None:
        assert state.bind_update
        state.updates.clear()
        update = state.updates[key] = state.bind_update(task, state, terms)
    update()


def store_packed(task: Task, packed: ArrayLike) -> None:
    """Raises `StateError`, and changes nothing, unless it is a target for this task."""
    state = task_state(task)
    is_vector = type(packed) is np.ndarray and packed.ndim == 1 and packed.dtype == FLOAT
    if not (is_vector and take_packed.unchecked(packed, state.is_pose, state.target)):
        packed = checked(packed, state.target.shape, f"{label(task)}: target")
        if not take_packed.unchecked(packed, state.is_pose, state.target):
            raise StateError(f"{label(task)}: rotation must be an orthonormal, right-handed matrix.")


def store_vectors(task: Task, value: ArrayLike | None, rate: ArrayLike | None, second: ArrayLike | None) -> bool:
    """As `store_derivatives`, but fast. Returns False, having stored nothing, for anything but plain vectors."""
    try:
        a = np.asarray(value, FLOAT)
        b = _NOTHING if rate is None else np.asarray(rate, FLOAT)
        c = _NOTHING if second is None else np.asarray(second, FLOAT)
    except (TypeError, ValueError):
        return False
    state, left_out = task_state(task), (rate is None) + (second is None)
    return a.ndim == b.ndim == c.ndim == 1 and take_vectors.unchecked(
        a, b, c, left_out, len(state.terms.error), state.target
    )


def store_derivatives(task: Task, **derivatives: ArrayLike | None) -> None:
    """Store all of them or, if one is bad, raise and store none. None is zero."""
    state = task_state(task)
    shape = state.terms.error.shape
    state.target[:] = np.concatenate(
        [
            np.zeros(shape) if value is None else checked(value, shape, f"{label(task)}: {what}")
            for what, value in derivatives.items()
        ]
    )
