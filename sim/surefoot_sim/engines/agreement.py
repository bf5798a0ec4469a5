"""Whether an engine and the controller's model describe the same robot."""

import numpy as np
import pinocchio as pin

from surefoot import Robot
from surefoot.arrays import Array
from surefoot_sim.engines.engine import Engine

TIMESTEP = 1e-3
_TRIALS = 5


def free_flight_error(robot: Robot, engine: Engine, random: np.random.Generator) -> float:
    """The largest difference in joint and base velocities (SI) after one 1 ms step, with nothing to touch."""
    model, data, errors = robot.model, robot.model.createData(), []
    for _ in range(_TRIALS):
        q = robot.home.copy()
        q[3:7] = pin.Quaternion(random.normal(size=4)).normalized().coeffs()
        clearance = 0.05 * np.minimum(model.upperPositionLimit[7:] - model.lowerPositionLimit[7:], 1.0)
        q[7:] = q[7:].clip(model.lowerPositionLimit[7:] + clearance, model.upperPositionLimit[7:] - clearance)
        v = random.normal(0, 0.5, model.nv)
        inertias = 1 / np.diag(pin.computeMinverse(model, data, q))[6:]
        torques = (random.normal(0, 20, model.nv - 6) * inertias).clip(-robot.effort_limits, robot.effort_limits)
        engine.set_state(q, v)
        engine.step(torques)
        after_q, after_v = engine.state()
        if engine.touch().collision:
            continue
        acceleration = pin.aba(model, data, q, v, np.concatenate([np.zeros(6), torques]) - model.damping * v).copy()
        acceleration[:3] += np.cross(v[3:6], v[:3])  # engines step the base's velocity in world axes
        errors.append(np.abs(_in_world(after_q, after_v) - _in_world(q, v + TIMESTEP * acceleration)).max())
    return float(max(errors, default=np.nan))


def _in_world(q: Array, v: Array) -> Array:
    return np.concatenate([(v[:6].reshape(2, 3) @ pin.XYZQUATToSE3(q[:7]).rotation.T).ravel(), v[6:]])
