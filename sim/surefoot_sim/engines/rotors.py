"""Rotor inertia for an engine that has none."""

import copy

import numpy as np
import pinocchio as pin
import scipy.linalg

from surefoot.arrays import Array
from surefoot.model.description.tree import Description
from surefoot.model.description.writer import build_model


class Rotors:
    """The engine simulates a stand-in, in which each rotor's inertia is added to the link that it drives.

    A rotor resists its joint's acceleration, and the added inertia its link's. Torques make up the difference, for the
    acceleration predicted from the true model (M, h) and the external force f. With M', h' the stand-in's:

        a = M⁻¹ (τ + f − h),    τ_applied = M' a + h' − f.

    f is a low-pass estimate from the last steps' accelerations. In free flight this is exact; a change in contact
    force is seen a few steps late. With no inertia added, that delay would hold back a light foot's torque for as
    many steps as its rotor outweighs it.

    Attributes:
        padded: the stand-in, with more inertia still, since loaders refuse a tensor that is large about one axis only.
        padding: by link, what the engine must take off each principal moment after loading, in kg·m².
    """

    def __init__(self, description: Description, q: Array, timestep: float) -> None:
        self.padded = copy.deepcopy(description)
        self.padding: dict[str, float] = {}
        self._model, self._timestep = build_model(description), timestep
        self._stand_in = self._model.copy()
        self._stand_in.armature[:] = 0.0
        for joint in description.joints.values():
            if joint.kind == "revolute" and joint.rotor_inertia:
                rotor, link = joint.rotor_inertia, self.padded.links[joint.child]
                self.padding[link.name] = rotor
                link.inertia = _plus(link.inertia, rotor * np.outer(joint.axis, joint.axis))
                self._stand_in.inertias[self._model.getJointId(joint.name)] = link.inertia
                link.inertia = _plus(link.inertia, rotor * np.eye(3))
        self._data, self._stand_in_data = self._model.createData(), self._stand_in.createData()
        masses = pin.crba(self._stand_in, self._stand_in_data, q), pin.crba(self._model, self._data, q)
        # At most 1 / λ_max(M⁻¹ M'). Where the stand-in is the heavier, a gain of 1 would overcorrect, and ring.
        self._observer_gain = min(1.0, 1 / scipy.linalg.eigvalsh(*masses, lower=False)[-1])
        self.forget()

    def forget(self) -> None:
        self._last: tuple[Array, Array, Array] | None = None
        self._external = np.zeros(self._model.nv)

    def efforts(self, q: Array, v: Array, torques: Array) -> tuple[Array, Array]:
        """The torques for the stand-in's base, in world axes, and for its joints. `torques` includes passive ones."""
        external = self._external
        if self._last:
            last_q, last_v, applied = self._last
            acceleration = (v - last_v) / self._timestep
            # The engine integrates the base's velocity in world axes; bring the new one back to the old frame.
            turn = pin.XYZQUATToSE3(last_q[:7]).rotation.T @ pin.XYZQUATToSE3(q[:7]).rotation
            acceleration[:6] = ((v[:6].reshape(2, 3) @ turn.T).ravel() - last_v[:6]) / self._timestep
            acceleration[:3] -= pin.skew(last_v[3:6]) @ last_v[:3]
            felt = pin.rnea(self._stand_in, self._stand_in_data, last_q, last_v, acceleration) - applied
            external += self._observer_gain * (felt - external)
        predicted = pin.aba(self._model, self._data, q, v, external + np.concatenate([np.zeros(6), torques]))
        applied = pin.rnea(self._stand_in, self._stand_in_data, q, v, predicted) - external
        self._last = q, v, applied
        return pin.XYZQUATToSE3(q[:7]).rotation @ applied[3:6], applied[6:]


def _plus(inertia: pin.Inertia, tensor: Array) -> pin.Inertia:
    return pin.Inertia(inertia.mass, inertia.lever, inertia.inertia + tensor)
