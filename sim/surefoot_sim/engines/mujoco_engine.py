"""MuJoCo, with contacts about as stiff as its timestep allows."""

from collections.abc import Callable, Sequence
from typing import Any

import mujoco
import numpy as np
import pinocchio as pin

from surefoot import ConfigError
from surefoot.arrays import Array
from surefoot.model.collision.body_shapes import TOUCHING
from surefoot.model.description.repair import GRAVITY
from surefoot.model.description.writer import write_urdf
from surefoot_sim.engines.engine import NO_MASS, POINT_MOMENT, Stage, Touch, add_force
from surefoot_sim.scene.terrain import FLOOR_SIZE

_CONTACT_STEPS = 4  # a contact's time constant, in timesteps. The default 20 ms lets a sole sink and tip
_IMPEDANCE = (0.93, 0.93, 0.001, 0.5, 2)
_FRICTION_IMPEDANCE = 50.0  # friction is this much stiffer than the normal, which slows creep


def _wxyz(pose: pin.SE3) -> Array:
    return np.roll(pin.SE3ToXYZQUAT(pose)[3:], 1)


def _call_compiler(stage: Stage, function: Callable[..., Any], *arguments: str) -> Any:
    try:
        return function(*arguments)
    except ValueError as error:  # how MuJoCo's compiler refuses a model
        raise ConfigError(
            f"{stage.description.source}: MuJoCo cannot load it: {error}. Mend that part, or use PyBullet."
        ) from None


def _specify(stage: Stage) -> Any:
    spec = _call_compiler(stage, mujoco.MjSpec.from_file, str(write_urdf(stage.description)))
    spec.compiler.fusestatic = False
    spec.body(stage.description.root).add_freejoint()
    for box in stage.terrain:
        geom = spec.worldbody.add_geom(quat=_wxyz(box.pose), priority=1)  # so that its friction is the contact's
        geom.friction[0] = box.friction
        if tuple(box.size) == FLOOR_SIZE:  # a plane gives steadier contacts than a huge box
            geom.type, geom.size, geom.pos = (
                mujoco.mjtGeom.mjGEOM_PLANE,
                [0, 0, 1],
                box.pose.act(box.size * [0, 0, 0.5]),
            )
        else:
            geom.type, geom.size, geom.pos = mujoco.mjtGeom.mjGEOM_BOX, box.size / 2, box.pose.translation
    for name in stage.joint_names:
        spec.joint(name).armature = stage.description.joints[name].rotor_inertia
        spec.joint(name).frictionloss = stage.description.joints[name].friction
    for first, second in stage.neighbours():
        spec.add_exclude(bodyname1=first, bodyname2=second)
    spec.option.timestep, spec.option.gravity = stage.timestep, [0, 0, -GRAVITY]
    spec.option.cone, spec.option.impratio = mujoco.mjtCone.mjCONE_ELLIPTIC, _FRICTION_IMPEDANCE
    # Explicit damping, as in the controller's model; and no silent reset when the state blows up.
    spec.option.disableflags |= int(mujoco.mjtDisableBit.mjDSBL_EULERDAMP) | int(mujoco.mjtDisableBit.mjDSBL_AUTORESET)
    return spec


class MujocoEngine:
    def __init__(self, stage: Stage) -> None:
        self._stage, spec = stage, _specify(stage)
        self._carriers = [
            spec.body(link).add_body(
                pos=point, mass=NO_MASS, inertia=[POINT_MOMENT] * 3, ipos=[0, 0, 0], explicitinertial=True
            )
            for link, point in stage.carriers
        ]
        self._build(spec, margin=TOUCHING)
        names = self._body_names
        touching = {tuple(sorted(self._model.geom_bodyid[geoms])) for geoms in self._data.contact.geom}
        for first, second in sorted(touching):
            if first:
                spec.add_exclude(bodyname1=names[first], bodyname2=names[second])
        self._build(spec, margin=0.0)
        self._effort = np.array([stage.description.joints[name].effort for name in stage.joint_names])
        self._sole_rows = {names.index(link): row for row, link in enumerate(stage.sole_links)}
        self._force = np.zeros(6)

    def _build(self, spec: Any, margin: float) -> None:
        stage = self._stage
        for geom in spec.geoms:
            geom.margin = margin / 2
        self._model = model = _call_compiler(stage, spec.compile)
        model.geom_solref[:] = model.jnt_solref[:] = model.dof_solref[:] = _CONTACT_STEPS * stage.timestep, 1.0
        model.geom_solimp[:] = model.jnt_solimp[:] = _IMPEDANCE
        if stage.softness:
            terrain = np.flatnonzero(model.geom_priority)
            model.geom_solref[terrain, 0] = max(stage.softness, _CONTACT_STEPS * stage.timestep)
        self._data = mujoco.MjData(model)
        self._body_names = [model.body(index).name for index in range(model.nbody)]
        self._dofs = np.array([model.joint(name).dofadr[0] for name in stage.joint_names])
        self._q_order = np.concatenate([[0, 1, 2, 4, 5, 6, 3], self._dofs + 1])
        self._v_order = np.concatenate([np.arange(6), self._dofs])
        self.set_state(stage.q, np.zeros(len(stage.q) - 1))

    def state(self) -> tuple[Array, Array]:
        q, v = self._data.qpos[self._q_order], self._data.qvel[self._v_order]
        v[:3] = v[:3] @ pin.XYZQUATToSE3(q[:7]).rotation  # MuJoCo's angular velocity is local, its linear one is not
        return q, v

    def set_state(self, q: Array, v: Array) -> None:
        self._data.qpos[self._q_order], self._data.qvel[self._v_order] = q, v
        self._data.qvel[:3] = pin.XYZQUATToSE3(q[:7]).rotation @ v[:3]
        mujoco.mj_forward(self._model, self._data)

    def step(self, torques: Array) -> None:
        self._data.qfrc_applied[self._dofs] = np.minimum(np.maximum(torques, -self._effort), self._effort)
        mujoco.mj_step(self._model, self._data)
        self._data.xfrc_applied[:] = 0.0

    def push(self, force: Array, point: Array, link: str | None = None, torque: Array | None = None) -> None:
        body = self._body_names.index(link or self._stage.pushed_link)
        moment = np.cross(point - self._data.xipos[body], force) + (0.0 if torque is None else torque)
        self._data.xfrc_applied[body] += np.concatenate([force, moment])

    def carry(self, carrier: int, mass: float) -> None:
        self._model.body_mass[self._carriers[carrier].id] = max(mass, NO_MASS)
        mujoco.mj_setConst(self._model, mujoco.MjData(self._model))

    def set_friction(self, boxes: Sequence[int], friction: float) -> None:
        self._model.geom_friction[np.flatnonzero(self._model.geom_priority)[list(boxes)], 0] = friction

    def touch(self) -> Touch:
        contacts, names = self._data.contact, self._body_names
        wrenches = [[0.0] * 6 for _ in self._stage.sole_links]
        grounded = collision = None
        frames, points = contacts.frame.reshape(-1, 3, 3), contacts.pos.tolist()
        for index, (first, second) in enumerate(self._model.geom_bodyid[contacts.geom].tolist()):
            mujoco.mj_contactForce(self._model, self._data, index, self._force)
            if self._force[0] <= 0:
                continue
            if first and second:
                collision = names[first], names[second]
            elif (body := first or second) in self._sole_rows:
                on_second = self._force[:3] @ frames[index]
                add_force(
                    wrenches[self._sole_rows[body]], points[index], *(-on_second if first else on_second).tolist()
                )
            else:
                grounded = names[body]
        return Touch(wrenches, grounded, collision)

    def mass(self) -> float:
        return float(self._model.body_mass.sum())

    def close(self) -> None:
        """Nothing outlives the object."""
