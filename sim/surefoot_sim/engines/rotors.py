"""Rotor inertia for an engine that has none."""

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array


class Rotors:
    """Takes from each joint's torque what its rotor needs, I q̈, and leaves the rest for the links.

    q̈ is predicted from the model and the last step's contact forces. In free flight that is exact; a change
    in contact force reaches the rotors one step late.
    """

    def __init__(self, model: pin.Model, timestep: float) -> None:
        self._model, self._timestep = model, timestep
        self._bare = model.copy()
        self._bare.armature[:] = 0.0
        self._data, self._bare_data = model.createData(), self._bare.createData()
        self.forget()

    def forget(self) -> None:
        self._last: tuple[Array, Array, Array] | None = None

    def link_torques(self, q: Array, v: Array, torques: Array) -> Array:
        """`torques` has passive joint torques in it already."""
        external = np.zeros(len(v))
        if self._last:
            last_q, last_v, applied = self._last
            acceleration = (v - last_v) / self._timestep
            # The engine integrates the base's velocity in world axes; bring the new one back to the old frame.
            turn = pin.XYZQUATToSE3(last_q[:7]).rotation.T @ pin.XYZQUATToSE3(q[:7]).rotation
            acceleration[:6] = ((v[:6].reshape(2, 3) @ turn.T).ravel() - last_v[:6]) / self._timestep
            acceleration[:3] -= np.cross(last_v[3:6], last_v[:3])
            external = pin.rnea(self._bare, self._bare_data, last_q, last_v, acceleration).copy()
            external[6:] -= applied
        external[6:] += torques
        predicted = pin.aba(self._model, self._data, q, v, external)
        applied = torques - self._model.armature[6:] * predicted[6:]
        self._last = q, v, applied
        return applied
