"""A whole simulated step, with targets and logging, beside a bare PyBullet step of the same motion.

Run `python benchmarks/step_cost.py`.
"""

import contextlib
import time

import numpy as np
from study import print_markdown, scenario
from threadpoolctl import threadpool_limits

from surefoot_sim.engines.pybullet_engine import PybulletEngine
from surefoot_sim.runner.simulation import Simulation
from surefoot_sim.scene.bullet import pybullet
from surefoot_sim.view.snapshot import Snapshot

_ROUNDS, _TURN = 5, 500


def costs(name: str) -> tuple[float, float]:
    """Microseconds for a whole step, and for `stepSimulation` alone when a twin engine replays the torques.

    The two take turns, since a shared machine's speed drifts within seconds.
    """
    simulation = Simulation(scenario(name, {}))
    twin, torques = PybulletEngine(simulation.stage), simulation.log.torques
    scene, aside = twin.scene, []
    bare: list[float] = []

    def catch_up(snapshot: Snapshot) -> None:
        began, step = time.perf_counter(), round(snapshot.time / simulation.stage.timestep)
        if step - len(bare) >= _TURN:
            for row in torques[len(bare) : step].tolist():
                scene.call("setJointMotorControlArray", scene.body, scene.joints, pybullet.TORQUE_CONTROL, forces=row)
                started = time.perf_counter()
                pybullet.stepSimulation(scene.client)
                bare.append(time.perf_counter() - started)
            assert np.allclose(twin.state()[0], snapshot.q)  # the engine is deterministic, so the motion repeats
        aside.append(time.perf_counter() - began)

    with contextlib.closing(twin):
        started = time.perf_counter()
        steps = len(simulation.run([catch_up]).time)
        whole = time.perf_counter() - started - sum(aside)
    return 1e6 * whole / steps, 1e6 * float(np.mean(bare))


def main() -> None:
    rows = []
    with threadpool_limits(1):
        for name in ("stand", "single_support"):
            whole, bare = np.array([costs(name) for _ in range(_ROUNDS)]).T
            rows.append([name, f"{np.median(whole):.0f}", f"{np.median(bare):.0f}", f"{np.median(whole / bare):.2f}"])
    print_markdown(["scenario", "whole step, µs", "bare step, µs", "ratio"], rows)


if __name__ == "__main__":
    main()
