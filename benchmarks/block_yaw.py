"""The cone against physics: the yaw torque at which PyBullet lets a loaded block turn.

Run `python benchmarks/block_yaw.py`. It prints the errors and draws docs/figures/block_yaw.png.
"""

import argparse
import contextlib
from pathlib import Path

import numpy as np

from surefoot import WrenchCone
from surefoot.arrays import Array
from surefoot_sim.results.report.charts import BLUE, GREY, ORANGE, grid
from surefoot_sim.scene.bullet import pybullet

CONE = WrenchCone(half_length=0.112, half_width=0.065, friction=0.6)
INNER = WrenchCone(CONE.half_length, CONE.half_width, CONE.friction / np.sqrt(2))
_MASS, _HALF_HEIGHT = 40.0, 0.02
_STEPS, _BISECTIONS = 40, 12
_TURNING = 2e-3  # rad/s after _STEPS ms; an excess of 0.01 N·m gives this


class Block:
    """A block on a floor, with no gravity: the whole load is applied."""

    def __init__(self, coulomb: bool) -> None:
        self._on = {"physicsClientId": pybullet.connect(pybullet.DIRECT)}
        pybullet.setPhysicsEngineParameter(
            fixedTimeStep=1e-3,
            numSolverIterations=200,
            solverResidualThreshold=0,
            enableConeFriction=int(coulomb),
            **self._on,
        )
        self._add([1, 1, 0.5], 0, -0.5, CONE.friction)
        self._body = self._add([CONE.half_length, CONE.half_width, _HALF_HEIGHT], _MASS, _HALF_HEIGHT, 1.0)

    def _add(self, half_sizes: list[float], mass: float, height: float, friction: float) -> int:
        shape = pybullet.createCollisionShape(pybullet.GEOM_BOX, halfExtents=half_sizes, **self._on)
        body = pybullet.createMultiBody(mass, shape, basePosition=[0, 0, height], **self._on)
        pybullet.changeDynamics(body, -1, lateralFriction=friction, linearDamping=0, angularDamping=0, **self._on)
        return int(body)

    def turns(self, wrench: Array) -> bool:
        """Whether it moves under the load that the floor would have to answer with `wrench`."""
        pybullet.resetBasePositionAndOrientation(self._body, [0, 0, _HALF_HEIGHT - 1e-5], [0, 0, 0, 1], **self._on)
        for _ in range(_STEPS):
            pybullet.applyExternalForce(self._body, -1, -wrench[:3], [0, 0, 0], pybullet.WORLD_FRAME, **self._on)
            pybullet.applyExternalTorque(self._body, -1, -wrench[3:], pybullet.WORLD_FRAME, **self._on)
            pybullet.stepSimulation(**self._on)
        return bool(abs(pybullet.getBaseVelocity(self._body, **self._on)[1][2]) > _TURNING)

    def slip_torques(self, load: Array, start: float) -> list[float]:
        """The least and greatest yaw torques that hold, bisected outward from `start`. NaN if that does not."""
        if self.turns(np.append(load[:5], start)):
            return [np.nan, np.nan]
        found = []
        for side in (-1, 1):
            holds, slips = start, start + 2.5 * side * float(full_band(load))
            for _ in range(_BISECTIONS):
                middle = (holds + slips) / 2
                holds, slips = (holds, middle) if self.turns(np.append(load[:5], middle)) else (middle, slips)
            found.append((holds + slips) / 2)
        return found

    def close(self) -> None:
        pybullet.disconnect(**self._on)


def full_band(loads: Array) -> Array:
    """μ(X+Y)fz: the yaw bound under a centred, vertical load."""
    return CONE.friction * (CONE.half_length + CONE.half_width) * loads[..., 2]


def random_loads(count: int, seed: int = 0) -> Array:
    """Wrenches with τz = 0. Every third pushes sideways with the CoP in a corner, so that τz = 0 slips."""
    random = np.random.default_rng(seed)
    force, cop = random.uniform(-0.6, 0.6, (count, 2)), random.uniform(-0.85, 0.85, (count, 2))
    corner = np.arange(count) % 3 == 0
    signs = np.sign(force[corner])
    force[corner] = signs * random.uniform(0.45, 0.6, signs.shape)
    cop[corner] = signs * random.choice([-1, 1], (len(signs), 1)) * random.uniform(0.7, 0.85, signs.shape)
    shares = np.column_stack(
        [force * CONE.friction, np.ones(count), cop * [CONE.half_width, CONE.half_length], np.zeros(count)]
    )
    return shares * random.uniform(200, 600, (count, 1))


def measure(loads: Array, coulomb: bool) -> Array:
    """(loads, 2): the slip torques, in N·m."""
    with contextlib.closing(Block(coulomb)) as block:
        return np.array([block.slip_torques(load, (INNER if coulomb else CONE).tau_safe(load)) for load in loads])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loads", type=int, default=60)
    parser.add_argument("--out", type=Path, default=Path("docs/figures/block_yaw.png"))
    arguments = parser.parse_args()
    loads = random_loads(arguments.loads)
    figure, axes = grid(1, 3, 3.0, sharey=True)
    panels = (
        ("pyramid friction, cone with μ", False, CONE),
        ("Coulomb friction, cone with μ", True, CONE),
        ("Coulomb friction, cone with μ/√2", True, INNER),
    )
    measured = {coulomb: measure(loads, coulomb) for coulomb in (False, True)}
    print(f"{len(loads)} loads; under {(~CONE.contains(loads)).sum()} of them τz = 0 lies outside the bounds.")
    for ax, (title, coulomb, cone) in zip(axes[0], panels, strict=True):
        bounds = np.column_stack(cone.yaw_bounds(loads))
        spare = (measured[coulomb] - bounds) * [-1, 1] / full_band(loads)[:, None]
        print(
            f"{title}: the block holds from {np.nanmin(spare):+.2%} to {np.nanmax(spare):+.2%} of μ(X+Y)fz beyond the "
            f"closed form; {np.isnan(spare[:, 0]).sum()} loads slip at τ_safe."
        )
        ax.axline((0, 0), slope=1, color=GREY, lw=0.7)
        for side, (name, colour) in enumerate((("τ_min", BLUE), ("τ_max", ORANGE))):
            ax.scatter(bounds[:, side], measured[coulomb][:, side], s=9, color=colour, label=name)
        ax.set(title=title, xlabel="closed form (N·m)", xlim=(-60, 60), ylim=(-60, 60))
    axes[0, 0].set_ylabel("slip torque in PyBullet (N·m)")
    axes[0, 0].legend()
    arguments.out.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(arguments.out, dpi=100)


if __name__ == "__main__":
    main()
