"""Which feet are down at each knot.

Height alone misreads that, since retargeted feet hover and skate. So each choice has a cost: to be down, a foot should
be low and still; to be up, it should leave the ZMP over the other. Viterbi's algorithm finds the cheapest sequence that
always has a foot down, and whose phases are long enough. A stance that then still slides or turns too far gets a step.
"""

import itertools
from typing import Any, NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from surefoot.arrays import Array
from surefoot.model.description.repair import GRAVITY
from surefoot.model.robot import Robot
from surefoot.motion.clips.kinematics import Placed, configurations, headings

SWING, DOUBLE = 6, 3  # the fewest knots of a swing, and of a double support
_NEVER = 1e9  # a cost


class _Tuning(NamedTuple):
    """Lengths are in CoM heights h, and speeds in √(g h). Each of the first four costs as much as a foot that is up."""

    height: float = 0.045
    speed: float = 0.15
    turn_speed: float = 0.75  # in ω
    zmp_distance: float = 0.07  # beyond `zmp_slack`, from the other sole's long axis
    zmp_slack: float = 0.05
    most_down: float = 8.0  # caps the cost of being down, so that no single cue decides
    most_up: float = 5.0  # likewise, the ZMP's cost
    lift_off: float = 2.5  # the cost of a step, so that a tremble is none
    smoothing: float = 2.0  # knots, of the CoM's acceleration
    standing: int = 7  # knots on both feet, at either end
    drift: float = 0.15  # how far a stance foot may slide in the reference, before a step is put in
    lever: float = 0.17  # the slide that a turn of 1 rad counts as
    inserted: int = 7  # knots of a step that is put in


_TUNING = _Tuning()


class Contacts(NamedTuple):
    """`down` is (knots, 2). `x` is the reference, moved so that the feet that are down skate as little as can be.

    Attributes:
        inserted: the first knot of each step that was added to the clip's own.
    """

    down: Any
    x: Array
    inserted: list[int]


def runs(mask: Any) -> list[tuple[int, int]]:
    """For each run of true values: its first index, and one past its last."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def find_contacts(
    robot: Robot, x: Array, interval: float, by_height_alone: bool = False, adds_steps: bool = True
) -> Contacts:
    placed = Placed.at(robot, configurations(robot, x))
    (positions, rotations), size = placed.soles(), robot.com_height
    down_costs, up_costs = _costs(placed, interval, by_height_alone)
    down = _cheapest(down_costs, up_costs)

    skating = np.diff(positions[..., :2], axis=0) * (both := down[1:] & down[:-1])[..., None]
    shift = -np.vstack([[0, 0], np.cumsum(skating.sum(axis=1) / both.sum(axis=1, keepdims=True), axis=0)])
    x = x + np.pad(shift, ((0, 0), (0, x.shape[1] - 2)))
    places = np.dstack([(positions[..., :2] + shift[:, None]) / size, _TUNING.lever * headings(rotations)])
    return Contacts(down, x, _insert_steps(down, places, down_costs, up_costs) if adds_steps else [])


def _costs(placed: Placed, interval: float, by_height_alone: bool) -> tuple[Array, Array]:
    """(knots, 2) each: of a foot's being down, and of its being up."""
    robot, (positions, rotations) = placed.robot, placed.soles()
    size, omega = robot.com_height, np.sqrt(GRAVITY / robot.com_height)
    high = (placed.corners()[..., 2].min(axis=2) / (_TUNING.height * size)) ** 2
    if by_height_alone:
        return high, np.ones_like(high)
    speeds = np.linalg.norm(np.gradient(positions, interval, axis=0), axis=2) / (_TUNING.speed * omega * size)
    turns = np.gradient(headings(rotations), interval, axis=0) / (_TUNING.turn_speed * omega)
    down = np.minimum(high + speeds**2 + turns**2, _TUNING.most_down) + np.minimum(high, _TUNING.most_down) / 4

    com = gaussian_filter1d(placed.com, _TUNING.smoothing, axis=0, mode="nearest")
    acceleration = np.gradient(np.gradient(com, interval, axis=0), interval, axis=0)
    away = (com[:, :2] - acceleration[:, :2] * com[:, 2:] / GRAVITY)[:, None] - positions[..., :2]
    axis, half = rotations[..., :2, 0], np.array([sole.half_length for sole in robot.contacts.values()])
    along = (away * axis).sum(axis=2).clip(-half, half)
    distances = np.linalg.norm(away - along[..., None] * axis, axis=2) / size
    unsupported = ((distances - _TUNING.zmp_slack).clip(min=0) / _TUNING.zmp_distance) ** 2
    return down, 1 + np.minimum(unsupported, _TUNING.most_up)[:, ::-1]


def _cheapest(down_costs: Array, up_costs: Array) -> Any:
    """Viterbi's algorithm. Returns `down`, (knots, 2).

    Each phase (both down, the first up, the second up) is a chain of states as long as its least duration, and only
    the last of them may repeat.
    """
    lifted = np.repeat([-1, 0, 1], [DOUBLE, SWING, SWING])
    firsts, lasts = np.array([0, DOUBLE, DOUBLE + SWING]), np.cumsum([DOUBLE, SWING, SWING]) - 1
    moves = np.full((len(lifted),) * 2, np.inf)  # to a state, from another
    inner = np.setdiff1d(np.arange(len(lifted)), firsts)
    moves[inner, inner - 1] = moves[lasts, lasts] = moves[0, lasts[1:]] = 0.0
    moves[firsts[1:], lasts[0]] = _TUNING.lift_off
    phases = np.column_stack([up_costs + down_costs[:, ::-1], down_costs.sum(axis=1)])
    phases[: _TUNING.standing, :2] = phases[-_TUNING.standing :, :2] = np.inf
    totals, origins = np.where(lifted < 0, 0.0, np.inf), np.empty((len(phases), len(lifted)), np.int8)
    for knot, costs in enumerate(phases[:, lifted]):
        options = moves + totals
        origins[knot], totals = options.argmin(axis=1), options.min(axis=1) + costs
    state, path = int(totals.argmin()), np.empty(len(phases), int)
    for knot in reversed(range(len(phases))):
        path[knot], state = lifted[state], origins[knot, state]
    return path[:, None] != np.arange(2)


def _insert_steps(down: Any, places: Array, down_costs: Array, up_costs: Array) -> list[int]:
    """Split each stance that drifts too far, where that helps most and costs least. `down` is changed in place."""
    inserted, waiting = [], [(foot, run[0]) for foot in (0, 1) for run in runs(down[:, foot])]
    kept = np.zeros_like(down)  # the steps that were put in, which no later one may undo
    for foot, knot in waiting:  # it grows
        if not down[knot, foot]:
            continue
        first, stop = _run_at(down[:, foot], knot)
        track = places[first:stop, foot]
        # The first stance cannot move to the middle of its travel.
        drift = np.linalg.norm(np.ptp(track, axis=0) if first else 2 * np.abs(track - track[0]).max(axis=0))
        lifts = np.arange(
            max(first + DOUBLE, _TUNING.standing),
            min(stop - DOUBLE, len(down) - _TUNING.standing) - _TUNING.inserted + 1,
        )
        if drift < _TUNING.drift or not len(lifts):
            continue
        window = np.ones(_TUNING.inserted + 2 * DOUBLE)
        other = down_costs[first:stop, 1 - foot] * ~down[first:stop, 1 - foot]  # it must come down for this
        other = other + _NEVER * kept[first:stop, 1 - foot]
        bother = np.convolve(other + up_costs[first:stop, foot] / 4, window, "valid")[lifts - first - DOUBLE]
        spread = _spread(track, not first)
        left_over = spread[lifts - first] + _spread(track[::-1], False)[stop - lifts - _TUNING.inserted]
        best = int((costs := left_over / (_TUNING.drift / 4) ** 2 + bother).argmin())
        if costs[best] > spread[-1] / (_TUNING.drift / 4) ** 2:
            continue
        lift, land = int(lifts[best]), int(lifts[best]) + _TUNING.inserted
        down[lift:land, foot], down[lift - DOUBLE : land + DOUBLE, 1 - foot] = False, True
        _drop_short_swings(down[:, 1 - foot], lift - DOUBLE - SWING, land + DOUBLE + SWING)
        kept[lift:land, foot] = True
        inserted.append(lift)
        waiting += [(foot, first), (foot, land), (1 - foot, lift)]
    return sorted(inserted)


def _run_at(down: Any, knot: int) -> tuple[int, int]:
    before = sum(1 for _ in itertools.takewhile(bool, down[knot::-1]))
    return knot - before + 1, knot + sum(1 for _ in itertools.takewhile(bool, down[knot:]))


def _spread(track: Array, from_first: bool) -> Array:
    """Entry n is the sum of squares of the first n rows, about their mean or about the very first."""
    track = np.vstack([0 * track[:1], track - track[0]])
    squares = np.cumsum((track**2).sum(axis=1))
    return (
        squares
        if from_first
        else squares - (np.cumsum(track, axis=0) ** 2).sum(axis=1) / np.arange(len(track)).clip(min=1)
    )


def _drop_short_swings(down: Any, first: int, stop: int) -> None:
    first = max(0, first - SWING)
    for start, end in runs(~down[first : stop + SWING]):
        if end - start < SWING and start and first + end < min(stop + SWING, len(down)):
            down[first + start : first + end] = True
