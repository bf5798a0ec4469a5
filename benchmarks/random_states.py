"""Random states, wild ones among them: every answer must be safe.

Run `python benchmarks/random_states.py`: 100,000 states, about 10 minutes. It exits 1 at the first unsafe answer.
"""

import argparse
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pinocchio as pin

from surefoot import Contact, Controller, Output, Robot
from surefoot.arrays import Array
from surefoot.config.gains_schema import Gains

# Spread of the posture (rad) and of the velocities (rad/s).
KINDS = {
    "near home": (0.05, 0.2),
    "moving": (0.3, 2.0),
    "any posture": (2.0, 10.0),
    "wild": (10.0, 1000.0),
    "straight": (0.0, 0.1),
    "within bounds": (3.0, 50.0),  # drawn evenly, and not from a bell
}


def random_state(robot: Robot, kind: str, random: np.random.Generator) -> tuple[Array, Array]:
    model, (spread, speed) = robot.model, KINDS[kind]
    if kind == "within bounds":
        q = pin.integrate(model, robot.home, random.uniform(-spread, spread, model.nv) * random.random() ** 0.5)
        return q, random.uniform(-speed, speed, model.nv) * random.random() ** 0.5
    q = pin.integrate(
        model, pin.neutral(model) if kind == "straight" else robot.home, random.normal(0, spread, model.nv)
    )
    return q, random.normal(0, speed, model.nv) * random.random()


def fault(controller: Controller, output: Output) -> str | None:
    if not all(
        np.isfinite(values).all() for values in (output.torques, output.accelerations, *output.wrenches.values())
    ):
        return "not finite"
    if (np.abs(output.torques) > controller.robot.effort_limits).any():
        return "a torque is beyond its limit"
    margins = [controller.contacts[name].cone.margin(wrench) for name, wrench in output.wrenches.items()]
    if output.status != "failed" and min(margins) < 0:
        return f"a wrench is {-min(margins):.2g} outside its cone"
    return "no row is named" if output.status == "relaxed" and not output.relaxed_rows else None


def survey(
    robot: Robot, count: int, solver: str = "active_set", seed: int = 0, kinds: Sequence[str] = tuple(KINDS)
) -> Counter[tuple[str, str]]:
    """How many ticks of each kind had each status, or were cut short by `budget` or `rounding`.

    Raises `AssertionError` on an unsafe one."""
    random, controller = np.random.default_rng(seed), Controller.load(robot, Gains(solver=solver))
    for pad in robot.pads:
        controller.add_contact(Contact(robot, pad, active=False))
    statuses: Counter[tuple[str, str]] = Counter()
    for index in range(count):
        for name, contact in controller.contacts.items():
            switch = contact.engage if random.random() < (0.7 if name in robot.contacts else 0.1) else contact.release
            switch(random.choice([0.0, 0.0, 0.01]))
        kind = kinds[index % len(kinds)]
        output = controller.step(*random_state(robot, kind, random))
        problem = fault(controller, output)
        assert problem is None, f"state {index} ({kind}, {output.status}): {problem}"
        statuses[kind, output.relaxed_rows[0] if output.reason and output.relaxed_rows else output.status] += 1
    return statuses


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=100_000)
    parser.add_argument("--robot", default="hrp4_class")
    parser.add_argument("--solver", default="active_set")
    parser.add_argument("--kinds", nargs="+", default=list(KINDS), choices=KINDS)
    arguments = parser.parse_args()
    statuses = survey(Robot.load(arguments.robot), arguments.count, arguments.solver, kinds=arguments.kinds)
    for kind in arguments.kinds:
        print(
            f"{kind:14}",
            *(f"{status} {statuses[kind, status]:6}" for status in ("ok", "relaxed", "budget", "rounding", "failed")),
            sep="  ",
        )
    print(f"All {arguments.count:,} answers were safe.")


if __name__ == "__main__":
    main()
