"""How the tick grows with joints and contacts, on four-limbed robots made for the purpose.

Run `python benchmarks/scaling.py`.
"""

import functools
from pathlib import Path

import numpy as np
import pinocchio as pin
from peers.protocol import time_pass
from study import print_markdown
from threadpoolctl import threadpool_limits

from surefoot import Controller, Output, Robot
from surefoot.arrays import Array
from surefoot.model.description.tree import Description, Joint, Link
from surefoot.model.description.writer import write_urdf

_LEG = (
    ("z", 0, 0.0),
    ("x", 0, 0.0),
    ("y", 0, -0.4),
    ("y", -0.35, 0.8),
    ("y", -0.35, -0.4),
    ("x", 0, 0.0),
)  # axis, drop, home
_HIPS = ((0, 0.1), (0, -0.1), (0.3, 0), (-0.3, 0))
_ROUNDS, _TICKS = 30, 100


def make_robot(joints: int, contacts: int) -> Robot | None:
    """Six-joint legs, two at least, and the other joints in two arms. None if there are too few joints."""
    legs = max(2, contacts)
    if joints < 6 * legs:
        return None
    description = Description("scaled", Path(), "body", {"body": Link("body", pin.Inertia.FromSphere(20.0, 0.2))}, {})
    home = {}

    def add(name: str, parent: str, offset: tuple[float, ...], axis: str, angle: float) -> str:
        description.links[name] = Link(name, pin.Inertia.FromSphere(0.6, 0.08))
        placement, direction = pin.SE3(np.eye(3), np.array(offset, float)), np.eye(3)["xyz".index(axis)]
        description.joints[name] = Joint(name, "revolute", parent, name, placement, direction, -3, 3, 500, 20)
        home[name] = angle
        return name

    for leg in range(legs):
        link, (x, y) = "body", _HIPS[leg] if contacts > 1 or leg else (0, 0)
        for index, (axis, drop, angle) in enumerate(_LEG):
            link = add(f"leg{leg}_{index}", link, (0, 0, drop) if index else (x, y, 0), axis, angle)
    ends = ["body", "body"]
    for index in range(joints - 6 * legs):
        ends[index % 2] = add(
            f"arm{index}", ends[index % 2], (0, 0.02 * (-1) ** index, 0.02), "xyz"[index // 2 % 3], 0.0
        )
    soles = {
        f"foot{leg}": {"link": f"leg{leg}_5", "xyz": [0, 0, -0.08], "half_length": 0.11, "half_width": 0.06}
        for leg in range(contacts)
    }
    return Robot.from_urdf(write_urdf(description), contacts=soles, home=home)


def _step(controller: Controller, state: tuple[Array, Array]) -> Output:
    return controller.step(*state)


def main() -> None:
    sizes, counts, random = (12, 24, 36, 48, 60), (1, 2, 3, 4), np.random.default_rng(0)
    runs: dict[tuple[int, int], tuple[Controller, list[tuple[Array, Array]], list[float]]] = {}
    for key in ((joints, contacts) for joints in sizes for contacts in counts):
        if robot := make_robot(*key):
            states = [(robot.home, random.normal(0, 0.002, robot.model.nv)) for _ in range(_TICKS)]
            runs[key] = Controller.load(robot), states, []
    with threadpool_limits(1):
        for _ in range(_ROUNDS):
            for controller, states, times in runs.values():
                measured, outputs = time_pass(functools.partial(_step, controller), states)
                assert all(output.status == "ok" for output in outputs)
                times += measured
    print_markdown(
        ["median tick, µs", *(f"{count} contact{'s' * (count > 1)}" for count in counts)],
        [
            [f"{size} joints", *(f"{np.median(runs[size, n][2]):.0f}" if (size, n) in runs else "" for n in counts)]
            for size in sizes
        ],
    )


if __name__ == "__main__":
    main()
