"""Which capsules must soon brake. Three tests, each dearer than the last, rule out the others.

1. How far two links have moved since they, or two of their capsules, were last measured bounds the distance.
2. Capsules that can brake before they meet along one direction, that between their links' cores, cannot meet.
3. Those that could brake even if they met head on need not look ahead.
"""

import math

import numpy as np

from surefoot.arrays import Array, Indices, Matrix, Vector
from surefoot.kernels import copy, dot, kernel, subroutine
from surefoot.model.braking import approach_speed, braking_distance
from surefoot.model.segments import nearest
from surefoot.vectors import Triple, crossed, inner, plus, put, transposed_times, vector_at

_BRAKING = 6.0  # m/s²
_FORESIGHT = 0.1  # s for which a motion is taken to go on as it is
# CoM heights a second, at which capsules that are too close part. With less, an unknown push would outweigh the row.
_RETURN_SPEED = 0.1
# Columns of the tables, which hold their indices as floats so that the kernel takes few arguments.
# A link's capsules run from FIRST to CORE, which is a segment through them all. _VELOCITY is that of its centre.
JOINT, FIRST, CORE, _RADIUS, _CENTRE, _TRAVEL, _SPIN, _PLACED, _POSE = 0, 1, 2, 3, 4, 7, 8, 9, 10
_VELOCITY, _PLACE, LINK_COLUMNS = 22, 25, 28
# A capsule is a start and a vector in its link, its radius, and the two in the world. The last are the second test's.
_THICKNESS, IN_WORLD, _LOWEST, _SLOWEST, CAPSULE_COLUMNS = 6, 7, 13, 14, 15
LINK_A, LINK_B, _FLOORS, _WIDEST, _CLEAR_UNTIL = range(5)  # a pair of links. _WIDEST is the greatest of its floors
PAIR, CAPSULE_A, CAPSULE_B, GAP, ROOM, BOUND, NEAR_COLUMNS = range(7)


@subroutine
def velocity_at(twist: Array, point: Triple) -> Triple:
    return plus(vector_at(twist, 0), crossed(vector_at(twist, 3), point))


@subroutine
def point_on(capsule: Array, share: float) -> Triple:
    """In the world, `share` of the way along its axis."""
    return plus(vector_at(capsule, IN_WORLD), vector_at(capsule, IN_WORLD + 3), share)


@subroutine
def _turned(link: Array, vector: Triple) -> Triple:
    return transposed_times((vector_at(link, _POSE), vector_at(link, _POSE + 3), vector_at(link, _POSE + 6)), vector)


@subroutine
def _follow_link(placement: Array, twist: Array, link: Array) -> None:
    """Add to the link's travel a bound on how far any point of it has moved, and note its speed."""
    turned = 0.0
    for i in range(12):
        turned += (placement[i] - link[_POSE + i]) ** 2 * (i < 9)
        link[_POSE + i] = placement[i]
    centre = plus(vector_at(placement, 9), _turned(link, vector_at(link, _CENTRE)))
    moved = plus(centre, vector_at(link, _PLACE), -1.0)
    link[_TRAVEL] += min(math.sqrt(inner(moved, moved)), 1e3) + math.sqrt(turned / 2) * link[_RADIUS]
    link[_SPIN], link[_PLACED] = math.sqrt(dot(twist[3:], twist[3:], 3)) * link[_RADIUS], 0.0
    put(link, _PLACE, centre)
    put(link, _VELOCITY, velocity_at(twist, centre))


@subroutine
def _place_capsules(link: Array, capsules: Array) -> None:
    for index in range(int(link[FIRST]), int(link[CORE]) + 1 if link[_PLACED] == 0.0 else 0):
        capsule = capsules[index]
        put(capsule, IN_WORLD, plus(vector_at(link, _POSE + 9), _turned(link, vector_at(capsule, 0))))
        put(capsule, IN_WORLD + 3, _turned(link, vector_at(capsule, 3)))
    link[_PLACED] = 1.0


@subroutine
def _project(own: Array, twist: Array, direction: Triple) -> tuple[float, float]:
    """Note how low each capsule reaches along a direction, and its least speed that way. Returns the least of each."""
    carried, lever = inner(vector_at(twist, 0), direction), crossed(direction, vector_at(twist, 3))
    lowest = slowest = np.inf
    for capsule in own:
        start, axis = vector_at(capsule, IN_WORLD), vector_at(capsule, IN_WORLD + 3)
        capsule[_LOWEST] = inner(start, direction) + min(inner(axis, direction), 0.0) - capsule[_THICKNESS]
        capsule[_SLOWEST] = carried + inner(start, lever) + min(inner(axis, lever), 0.0)
        lowest, slowest = min(lowest, capsule[_LOWEST]), min(slowest, capsule[_SLOWEST])
    return lowest, slowest


@subroutine
def _can_brake(room: float, closing: float, horizon: float) -> bool:
    return room > braking_distance(max(closing, 0.0), _BRAKING, horizon)


@subroutine
def _approach(a: Array, b: Array, speed: Triple, spin: Triple) -> tuple[float, float]:
    """The distance between two capsules, and its rate. `speed` and `spin` are one link's twist less the other's."""
    s, _, between = nearest(a[IN_WORLD:], b[IN_WORLD:])
    length, velocity = math.sqrt(inner(between, between)), plus(speed, crossed(spin, point_on(a, s)))
    return length - a[_THICKNESS] - b[_THICKNESS], inner(velocity, between) / length


@subroutine
def _parting_speed(a: Array, b: Array, twist_a: Array, twist_b: Array, room: float) -> float:
    """The distance's rate; or, if it falls, its mean rate until the room would be gone. That is never less.

    Head on the two are the same, but capsules that will pass each other by need not brake.
    """
    s, t, between = nearest(a[IN_WORLD:], b[IN_WORLD:])
    velocity = plus(velocity_at(twist_a, point_on(a, s)), velocity_at(twist_b, point_on(b, t)), -1.0)
    length = math.sqrt(inner(between, between))
    rate = inner(velocity, between) / length
    if rate >= 0 or room < 1e-4:
        return rate
    ahead = min(_FORESIGHT, room / -rate)
    then = nearest(a[IN_WORLD:], b[IN_WORLD:], plus((0.0, 0.0, 0.0), velocity, ahead))[2]
    return (math.sqrt(inner(then, then)) - length) / ahead


@subroutine
def _greatest(near: Array, sign: float) -> int:
    """The row that is most urgent; or with a `sign` of −1, least."""
    row, most = 0, -np.inf
    for other in range(len(near)):
        if sign * near[other, BOUND] > most:
            row, most = other, sign * near[other, BOUND]
    return row


@subroutine
def _keep(near: Array, count: int, candidate: Array) -> int:
    """Add to the near pairs, in place of the least urgent if they are full. Returns their number."""
    row = count if count < len(near) else _greatest(near, -1.0)
    if row == count or near[row, BOUND] < candidate[BOUND]:
        copy(candidate, near[row])
    return min(count + 1, len(near))


@subroutine
def _is_held(link: Array, held_joints: Indices) -> bool:
    for joint in held_joints:
        if joint == link[JOINT]:
            return True
    return False


@subroutine
def _sift(
    pair: Array, a: Array, b: Array, twist_a: Array, twist_b: Array, capsules: Array, floors: Array,
    speed: Triple, spin: Triple, horizon: float, spare: float, listed: Array,
) -> tuple[int, float]:  # fmt: skip
    """List the capsules of two links that fail the first two tests, with their row of `floors` as their PAIR.

    Returns how many, and a bound on the room of the others.
    """
    first_a, first_b, travel = int(a[FIRST]), int(b[FIRST]), a[_TRAVEL] + b[_TRAVEL]
    ours, theirs = capsules[first_a : int(a[CORE])], capsules[first_b : int(b[CORE])]
    apart = nearest(capsules[int(a[CORE]), IN_WORLD:], capsules[int(b[CORE]), IN_WORLD:])[2]
    unit = 1 / (math.sqrt(inner(apart, apart)) + 1e-12)
    lowest, slowest = _project(ours, twist_a, plus((0.0, 0.0, 0.0), apart, unit))
    their_lowest, their_slowest = _project(theirs, twist_b, plus((0.0, 0.0, 0.0), apart, -unit))
    their_lowest, count, least = their_lowest - pair[_WIDEST], 0, np.inf
    if _can_brake(lowest + their_lowest, spare - slowest - their_slowest, horizon):
        return 0, lowest + their_lowest
    for i, one in enumerate(ours):
        if _can_brake(one[_LOWEST] + their_lowest, spare - one[_SLOWEST] - their_slowest, horizon):
            least = min(least, one[_LOWEST] + their_lowest)
            continue
        start, end = plus(speed, crossed(spin, point_on(one, 0.0))), plus(speed, crossed(spin, point_on(one, 1.0)))
        reach = braking_distance(spare + math.sqrt(max(inner(start, start), inner(end, end))), _BRAKING, horizon)
        for j, other in enumerate(theirs):  # with no branch, since none could be predicted
            index, row = int(pair[_FLOORS]) + i * len(theirs) + j, listed[count]
            room, known = one[_LOWEST] + other[_LOWEST] - floors[index, 0], floors[index, 1] - travel
            clear = (known > reach) | _can_brake(room, spare - one[_SLOWEST] - other[_SLOWEST], horizon)
            row[PAIR], row[CAPSULE_A], row[CAPSULE_B] = index, first_a + i, first_b + j
            count, least = count + (not clear), min(least, max(room, known) if clear else np.inf)
    return count, least


@subroutine
def _measure(
    listed: Array, capsules: Array, floors: Array, travel: float, speed: Triple, spin: Triple, horizon: float,
    spare: float,
) -> tuple[int, float]:  # fmt: skip
    """Move to the front those that could not brake head on, with their rates as their BOUND.

    Returns how many, and the least room of all.
    """
    count, least = 0, np.inf
    for row in listed:
        row[GAP], row[BOUND] = _approach(capsules[int(row[CAPSULE_A])], capsules[int(row[CAPSULE_B])], speed, spin)
    for row in listed:
        row[ROOM] = room = row[GAP] - floors[int(row[PAIR]), 0]
        floors[int(row[PAIR]), 1], least = room + travel, min(least, room)
        if not _can_brake(row[ROOM], spare - row[BOUND], horizon) and math.isfinite(row[BOUND]):
            copy(row, listed[count])
            count += 1
    return count, least


@subroutine
def _choose(
    listed: Array, capsules: Array, twist_a: Array, twist_b: Array, horizon: float, spare: float, size: float,
    found: Array,
) -> int:  # fmt: skip
    """Put the most urgent in `found`, each with the least d̈ that it may have. Returns how many."""
    count, enough = 0, -spare / horizon
    for row in listed:
        row[PAIR] = approach_speed(row[ROOM], _BRAKING, horizon, _RETURN_SPEED * size)  # borrowed
        row[BOUND] = -(row[PAIR] + row[BOUND]) / horizon
    for _ in range(len(listed)):
        row = listed[_greatest(listed, 1.0)]
        if row[BOUND] <= enough:
            break
        a, b = capsules[int(row[CAPSULE_A])], capsules[int(row[CAPSULE_B])]
        row[BOUND] = -(row[PAIR] + _parting_speed(a, b, twist_a, twist_b, row[ROOM])) / horizon
        count = _keep(found, count, row) if row[BOUND] > enough else count
        row[BOUND], enough = -np.inf, found[_greatest(found, -1.0), BOUND] if count == len(found) else enough
    return count


@kernel
def find_near(
    placements: Matrix, link_twists: Matrix, held_joints: Indices, links: Matrix, capsules: Matrix, pairs: Matrix,
    floors: Matrix, horizon: float, spare: float, size: float, listed: Matrix, found: Matrix, near: Matrix,
    lower: Vector,
) -> int:  # fmt: skip
    """List in `near` the capsules that must soon brake. Returns how many.

    Args:
        floors: for each two capsules, the distance to keep, and the links' travel up to which it is sure to be kept.
        listed, found: scratch, with a row for each two capsules of a pair of links, and for each that it may keep.
    """
    for link in links:
        _follow_link(placements[int(link[JOINT])], link_twists[int(link[JOINT])], link)
    count = 0
    for index, pair in enumerate(pairs):
        a, b = links[int(pair[LINK_A])], links[int(pair[LINK_B])]
        travel, closing = a[_TRAVEL] + b[_TRAVEL], spare + a[_SPIN] + b[_SPIN]
        for i in range(3):
            closing += abs(a[_VELOCITY + i] - b[_VELOCITY + i])
        if _can_brake(pair[_CLEAR_UNTIL] - travel, closing, horizon):
            continue
        if _is_held(a, held_joints) and _is_held(b, held_joints):
            continue
        _place_capsules(a, capsules)
        _place_capsules(b, capsules)
        twist_a, twist_b = link_twists[int(a[JOINT])], link_twists[int(b[JOINT])]
        speed = plus(vector_at(twist_a, 0), vector_at(twist_b, 0), -1.0)
        spin = plus(vector_at(twist_a, 3), vector_at(twist_b, 3), -1.0)
        some, sifted = _sift(pair, a, b, twist_a, twist_b, capsules, floors, speed, spin, horizon, spare, listed)
        some, measured = _measure(listed[:some], capsules, floors, travel, speed, spin, horizon, spare)
        pair[_CLEAR_UNTIL] = min(sifted, measured) + travel
        for row in found[: _choose(listed[:some], capsules, twist_a, twist_b, horizon, spare, size, found)]:
            row[PAIR] = index
            count = _keep(near, count, row)
    for spent in range(count, len(near)):
        near[spent, PAIR], lower[spent] = -1.0, -np.inf
    return count
