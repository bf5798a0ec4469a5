"""A whole simulated step, with targets and logging, beside a bare PyBullet step of the same motion.

All but the first column are in bare steps. Run `python benchmarks/step_cost.py`.
"""

import contextlib
import time

import numpy as np
from study import print_markdown, scenario
from threadpoolctl import threadpool_limits

from surefoot_sim.engines.pybullet_engine import PybulletEngine
from surefoot_sim.runner.simulation import Simulation
from surefoot_sim.scene.bullet import BulletScene, pybullet
from surefoot_sim.view.snapshot import Snapshot

_ROUNDS, _TURN = 5, 500


def costs(name: str) -> tuple[float, float, float, float]:
    """Mean microseconds: a whole step; `stepSimulation` alone; PyBullet's other calls; and the controller's tick.

    The engine's shares come from a twin that replays the torques. The two take turns, since a shared machine's speed
    drifts within seconds.
    """
    simulation = Simulation(scenario(name, {}))
    twin, torques = PybulletEngine(simulation.stage), simulation.log.torques
    aside: list[float] = []
    replayed: list[tuple[float, float]] = []

    def catch_up(snapshot: Snapshot) -> None:
        began, step = time.perf_counter(), round(snapshot.time / simulation.stage.timestep)
        if step - len(replayed) >= _TURN:
            replayed.extend([_replay(twin.scene, row) for row in torques[len(replayed) : step].tolist()])
            assert np.allclose(twin.state()[0], snapshot.q)  # the engine is deterministic, so the motion repeats
        aside.append(time.perf_counter() - began)

    with contextlib.closing(twin):
        started = time.perf_counter()
        log = simulation.run([catch_up])
        whole = time.perf_counter() - started - sum(aside)
    bare, calls = 1e6 * np.mean(replayed, axis=0)
    return 1e6 * whole / len(log.time), bare, calls, float(np.nanmean(log.tick_us))


def _replay(scene: BulletScene, torques: list[float]) -> tuple[float, float]:
    """Seconds for one step, and for the calls that no loop can spare: to send torques, and read state and contacts."""
    body, client, started = scene.body, scene.client, time.perf_counter()
    pybullet.getBasePositionAndOrientation(body, client)
    pybullet.getBaseVelocity(body, client)
    pybullet.getJointStates(body, scene.joints, client)
    pybullet.getContactPoints(body, physicsClientId=client)
    pybullet.setJointMotorControlArray(
        body, scene.joints, pybullet.TORQUE_CONTROL, forces=torques, physicsClientId=client
    )
    stepping = time.perf_counter()
    pybullet.stepSimulation(client)
    return time.perf_counter() - stepping, stepping - started


def main() -> None:
    rows = []
    with threadpool_limits(1):
        for name in ("stand", "single_support"):
            whole, bare, calls, tick = np.array([costs(name) for _ in range(_ROUNDS)]).T
            shares = [np.median(part / bare) for part in (whole, calls, tick, whole - bare - calls - tick)]
            rows.append([name, f"{np.median(bare):.0f}", *(f"{share:.2f}" for share in shares)])
    print_markdown(["scenario", "bare step, µs", "whole step", "PyBullet's other calls", "tick", "simulator"], rows)


if __name__ == "__main__":
    main()
