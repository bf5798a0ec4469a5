"""PyBullet, with every default that would help or hinder the robot turned off."""

import dataclasses
from collections.abc import Sequence

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array
from surefoot.model.collision.body_shapes import TOUCHING
from surefoot.model.description.repair import GRAVITY
from surefoot.model.description.tree import Description, Joint, Link, unused_name
from surefoot_sim.engines.engine import NO_MASS, POINT_MOMENT, Stage, Touch, add_force
from surefoot_sim.engines.rotors import Rotors
from surefoot_sim.scene.bullet import BulletScene, pybullet

_FEWEST_ITERATIONS, _MOST_ITERATIONS = 50, 500
_FOOT_SIZE = 0.1  # CoM heights
_RATIO_PER_ITERATION = 5.0
_POINTS_OF_A_SOLE = 4


def _solver_iterations(stage: Stage) -> int:
    """Enough for the contact forces to converge. Short of that, a foot chatters and creeps.

    Each sweep of the solver moves a foot on its own inertia, so a light foot under a heavy robot needs many.
    """
    feet = [stage.description.links[name] for name in stage.sole_links[:2]]  # pads come after, and carry little
    least = min((np.linalg.eigvalsh(foot.inertia.inertia)[0] for foot in feet), default=np.inf)
    ratio = stage.description.mass * (_FOOT_SIZE * stage.size) ** 2 / least
    return int(np.clip(ratio / _RATIO_PER_ITERATION, _FEWEST_ITERATIONS, _MOST_ITERATIONS))


def _soft_contact(mass: float, time_constant: float) -> dict[str, float]:
    """A spring and a damper at each point, on which the robot settles critically damped in about that time."""
    share = mass / _POINTS_OF_A_SOLE
    return {"contactStiffness": share / time_constant**2, "contactDamping": 2 * share / time_constant}


def _with_carriers(description: Description, stage: Stage) -> tuple[Description, list[str]]:
    """With a link welded on for each carrier, since a link's mass can be changed but not its centre."""
    loaded = dataclasses.replace(description, links=dict(description.links), joints=dict(description.joints))
    names = []
    for link, point in stage.carriers:
        names.append(name := unused_name("carrier", [*loaded.links, *loaded.joints]))
        loaded.links[name] = Link(name, pin.Inertia(NO_MASS, np.zeros(3), POINT_MOMENT * np.eye(3)))
        loaded.joints[name] = Joint(name, "fixed", link, name, pin.SE3(np.eye(3), point), np.eye(3)[0])
    return loaded, names


class PybulletEngine:
    def __init__(self, stage: Stage) -> None:
        flags = (
            pybullet.URDF_USE_SELF_COLLISION | pybullet.URDF_IGNORE_VISUAL_SHAPES | pybullet.URDF_USE_IMPLICIT_CYLINDER
        )
        joints = [stage.description.joints[name] for name in stage.joint_names]
        has_rotors = any(joint.rotor_inertia for joint in joints)
        self._rotors = Rotors(stage.description, stage.q, stage.timestep) if has_rotors else None
        loaded, self._carriers = _with_carriers(self._rotors.padded if self._rotors else stage.description, stage)
        self.scene = scene = BulletScene(loaded, stage.joint_names, flags)
        for name, padding in self._rotors.padding.items() if self._rotors else ():
            moments = np.array(scene.call("getDynamicsInfo", scene.body, scene.links[name])[2]) - padding
            scene.call("changeDynamics", scene.body, scene.links[name], localInertiaDiagonal=moments.tolist())
        self._effort = np.array([joint.effort for joint in joints])
        self._least_effort = -self._effort
        self._damping = np.array([joint.damping for joint in joints])
        self._link_names = {index: name for name, index in scene.links.items()}
        self._sole_rows = {scene.links[link]: row for row, link in enumerate(stage.sole_links)}
        self._sole_count = len(stage.sole_links)
        self._pushed = scene.links[stage.pushed_link]
        self._passive = has_rotors or self._damping.any()

        scene.call("setGravity", 0, 0, -GRAVITY)
        scene.call(
            "setPhysicsEngineParameter",
            fixedTimeStep=stage.timestep,
            numSolverIterations=_solver_iterations(stage),
            solverResidualThreshold=1e-12,
            deterministicOverlappingPairs=1,
        )
        self._boxes = [scene.add_box(box) for box in stage.terrain]
        for index, box in enumerate(stage.terrain):
            self.set_friction([index], box.friction)
            if stage.softness:
                scene.call(
                    "changeDynamics", self._boxes[index], -1, **_soft_contact(stage.description.mass, stage.softness)
                )
        for link in scene.links.values():
            # Friction coefficients multiply, so 1 leaves the terrain's.
            scene.call("changeDynamics", scene.body, link, lateralFriction=1.0, jointDamping=0)
        # In a call of their own: these settings make PyBullet ignore the link's index.
        scene.call("changeDynamics", scene.body, -1, linearDamping=0, angularDamping=0, maxJointVelocity=1e4)
        # Each joint starts with a velocity motor that would resist our torques. Weakened, it is the dry friction.
        frictions = [joint.friction for joint in joints]
        scene.call("setJointMotorControlArray", scene.body, scene.joints, pybullet.VELOCITY_CONTROL, forces=frictions)
        self.set_state(stage.q, np.zeros(len(stage.q) - 1))
        self._ignore_neighbours(stage)

    def _ignore_neighbours(self, stage: Stage) -> None:
        scene = self.scene
        pairs = {(scene.links[first], scene.links[second]) for first, second in stage.neighbours()}
        pairs |= {point[3:5] for point in scene.call("getClosestPoints", scene.body, scene.body, TOUCHING)}
        for first, second in pairs:
            if first != second:
                scene.call("setCollisionFilterPair", scene.body, scene.body, first, second, 0)

    def state(self) -> tuple[Array, Array]:
        return self.scene.state()

    def set_state(self, q: Array, v: Array) -> None:
        self.scene.set_state(q, v)
        if self._rotors:
            self._rotors.forget()

    def step(self, torques: Array) -> None:
        scene = self.scene
        torques = np.minimum(np.maximum(torques, self._least_effort), self._effort)  # torque mode ignores the limits
        if self._passive:
            q, v = self.state()
            torques = torques - self._damping * v[6:]
            if self._rotors:
                on_base, torques = self._rotors.efforts(q, v, torques)
                scene.call("applyExternalTorque", scene.body, -1, on_base.tolist(), pybullet.WORLD_FRAME)
        pybullet.setJointMotorControlArray(
            scene.body, scene.joints, pybullet.TORQUE_CONTROL, forces=torques.tolist(), physicsClientId=scene.client
        )
        pybullet.stepSimulation(scene.client)

    def push(self, force: Array, point: Array, link: str | None = None, torque: Array | None = None) -> None:
        scene = self.scene
        index = self._pushed if link is None else scene.links[link]
        scene.call("applyExternalForce", scene.body, index, force, point, pybullet.WORLD_FRAME)
        if torque is not None:
            scene.call("applyExternalTorque", scene.body, index, torque, pybullet.WORLD_FRAME)

    def carry(self, carrier: int, mass: float) -> None:
        link = self.scene.links[self._carriers[carrier]]
        self.scene.call("changeDynamics", self.scene.body, link, mass=max(mass, NO_MASS))
        self.scene.call("changeDynamics", self.scene.body, link, localInertiaDiagonal=[POINT_MOMENT] * 3)

    def set_friction(self, boxes: Sequence[int], friction: float) -> None:
        for index in boxes:
            self.scene.call("changeDynamics", self._boxes[index], -1, lateralFriction=friction)

    def touch(self) -> Touch:
        body = self.scene.body
        wrenches = [[0.0] * 6 for _ in range(self._sole_count)]
        grounded = collision = None
        for _, _, other, link, other_link, point, _, n, _, normal, f1, d1, f2, d2 in pybullet.getContactPoints(
            body, physicsClientId=self.scene.client
        ):
            if normal <= 0:
                continue
            if other == body:
                collision = self._link_names[link], self._link_names[other_link]
            elif link in self._sole_rows:
                add_force(
                    wrenches[self._sole_rows[link]],
                    point,
                    normal * n[0] + f1 * d1[0] + f2 * d2[0],
                    normal * n[1] + f1 * d1[1] + f2 * d2[1],
                    normal * n[2] + f1 * d1[2] + f2 * d2[2],
                )
            else:
                grounded = self._link_names[link]
        return Touch(wrenches, grounded, collision)

    def mass(self) -> float:
        scene = self.scene
        return float(sum(scene.call("getDynamicsInfo", scene.body, link)[0] for link in scene.links.values()))

    def close(self) -> None:
        self.scene.close()
