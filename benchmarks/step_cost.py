"""A whole simulated step, with targets and logging, beside a bare PyBullet step of the same motion.

Run `python benchmarks/step_cost.py`.
"""

import contextlib
import time

import numpy as np
from study import print_markdown, scenario
from threadpoolctl import threadpool_limits

from surefoot_sim.engines import pybullet_engine
from surefoot_sim.engines.bullet_scene import pybullet
from surefoot_sim.runner import Simulation

_ROUNDS = 5


def costs(name: str) -> tuple[float, float]:
    """Microseconds for a whole step, and for `stepSimulation` alone when the same torques are replayed."""
    simulation = Simulation(scenario(name, {}))
    started = time.perf_counter()
    log = simulation.run()
    whole, bare = time.perf_counter() - started, 0.0
    with contextlib.closing(pybullet_engine.PybulletEngine(simulation.stage)) as engine:
        scene = engine.scene
        for torques in log.torques.tolist():  # the engine is deterministic, so the motion repeats
            scene.call("setJointMotorControlArray", scene.body, scene.joints, pybullet.TORQUE_CONTROL, forces=torques)
            started = time.perf_counter()
            pybullet.stepSimulation(scene.client)
            bare += time.perf_counter() - started
        assert np.allclose(engine.state()[0], log.q[-1], atol=1e-2)
    return 1e6 * whole / len(log.time), 1e6 * bare / len(log.time)


def main() -> None:
    rows = []
    with threadpool_limits(1):
        for name in ("stand", "single_support"):
            whole, bare = np.array([costs(name) for _ in range(_ROUNDS)]).T
            rows.append([name, f"{np.median(whole):.0f}", f"{np.median(bare):.0f}", f"{np.median(whole / bare):.2f}"])
    print_markdown(["scenario", "whole step, µs", "bare step, µs", "ratio"], rows)


if __name__ == "__main__":
    main()
