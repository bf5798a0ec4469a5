"""What the estimator and the servo cost beside the tick, on the readings of one run with `drives`.

Run `python benchmarks/onboard_cost.py`.
"""

import time

import numpy as np
from study import print_markdown, scenario

from surefoot import Estimator, Player, Servo
from surefoot_sim.runner.simulation import Simulation
from surefoot_sim.world.sensors import Sensors


def main() -> None:
    simulation = Simulation(scenario("single_support", {"world.hardware": "drives", "fit": False, "duration": 5}))
    log, geared, world = simulation.run(), simulation.scenario, simulation.scenario.config.world
    sensors = Sensors(geared.robot, world, [], np.random.default_rng(0))
    states = zip(log.q[:: world.steps_per_tick], log.v[:: world.steps_per_tick], strict=True)
    readings = [(sensors.encoders(q, v), sensors.imu(q, v)) for q, v in states]
    player = Player(geared, simulation.player.controller.period)
    estimator, servo, clock, times = Estimator(player.controller), Servo(player.controller), time.perf_counter, []
    for joints, imu in readings:
        started = clock()
        state = estimator.update(*joints, **imu)
        estimated = clock()
        player.aim(state.q, state.touching)
        aimed = clock()
        output = player.step(state.q, state.v)
        stepped = clock()
        servo.command(output)
        times.append((estimated - started, clock() - stepped, stepped - aimed))
    estimate, command, tick = 1e6 * np.median(times, axis=0)
    print_markdown(
        ["estimator, µs", "servo, µs", "tick, µs", "both, in ticks"],
        [[f"{estimate:.0f}", f"{command:.0f}", f"{tick:.0f}", f"{(estimate + command) / tick:.2f}"]],
    )


if __name__ == "__main__":
    main()
