"""One sample of the estimator, as one kernel: the attitude, contact detection, the filter, and the state they give."""

from typing import NamedTuple

from surefoot.arrays import Array, Vector
from surefoot.control.contacts.area import AreaRecord, axes_of, laid_flat, to_centre
from surefoot.kernels import One, Records, kernel, subroutine
from surefoot.kernels.vectors import (
    Rotation3,
    Triple,
    copy,
    cross,
    matvec,
    matvec_transposed,
    plus,
    put,
    rotation_of,
    rows_of,
    vector_at,
)
from surefoot.model.description.repair import GRAVITY
from surefoot.model.frames import FrameTables
from surefoot.onboard.estimation import odometry
from surefoot.onboard.estimation.attitude import BIAS_TIME, Attitude, follow_gyro_bias, orient, rotate_correction
from surefoot.onboard.estimation.contact_detection import (
    MEASURED,
    UNKNOWN,
    Floor,
    SoleState,
    adopt_floor,
    detect_contact,
    drift_correction,
    mark_sliding,
)
from surefoot.onboard.estimation.odometry import FOOTHOLDS, POSITION, VELOCITY, Filter
from surefoot.onboard.estimation.samples import Sample, keep_sample

_EVEN_LOAD = 0.5  # body weights, for a sole whose load is not known
_GATE = 0.002  # CoM heights: a foothold that disagrees with its sole by more has slipped
_TURN_MEMORY = 0.5  # s: about a step, so that the pelvis's twist to and fro is no turn
_UNBORNE = 0.25  # body weights. Soles that bear less, all together, are not what carries the robot
_NOWHERE = 0.0, 0.0, 1e3  # the last foothold of a sole that has had none


class Estimate(NamedTuple):
    """All that the estimator remembers. `soles` and `areas` are the robot's, then its pads'. `weight` is in N."""

    weight: float
    com_height: float
    sample: Sample
    last_sample: Sample
    attitude: One[Attitude]
    floor: One[Floor]
    soles: Records[SoleState]
    areas: Records[AreaRecord]
    kalman: Filter
    q: Vector
    v: Vector


@subroutine
def _flat_sole(poses: Array, sole: int, estimate: Estimate) -> tuple[Triple, Rotation3]:
    """From the IMU to a sole, and the sole's axes, in the world. One that is on an edge counts as laid flat."""
    rotation, (x, y, z) = rotation_of(estimate.q[3:7]), axes_of(poses[sole])
    offset = matvec(rotation, plus(vector_at(poses[sole, 3], 0), vector_at(poses[-1, 3], 0), -1.0))
    return laid_flat(offset, (matvec(rotation, x), matvec(rotation, y), matvec(rotation, z)), estimate.areas[sole])


@subroutine
def _offset(poses: Array, sole: int, estimate: Estimate) -> Triple:
    return _flat_sole(poses, sole, estimate)[0]


@subroutine
def _locate_soles(poses: Array, estimate: Estimate) -> None:
    for index, sole in enumerate(estimate.soles):
        offset, (forward, _, normal) = _flat_sole(poses, index, estimate)
        put(sole.position, 0, plus(vector_at(estimate.kalman.mean[POSITION], 0), offset))
        put(sole.forward, 0, forward)
        put(sole.normal, 0, normal)


@kernel
def begin(frames: FrameTables, estimate: Estimate) -> None:
    """Start at rest on the lowest sole, with all the records at zero. The origin is on the floor, between the soles."""
    attitude, floor, soles, mean = estimate.attitude[0], estimate.floor[0], estimate.soles, estimate.kalman.mean
    poses, feet, lowest = frames.poses, len(mean) - FOOTHOLDS, 0
    mean[:], attitude.correction[3] = 0.0, 1.0
    for attempt in range(2):  # the second is with the tilt corrected
        orient(attitude, estimate.sample.quaternion, poses[-1], estimate.q[3:7])
        _locate_soles(poses, estimate)
        for index in range(feet):
            lowest = index if soles[index].position[2] < soles[lowest].position[2] else lowest
        if attempt == 0:
            adopt_floor(soles[lowest], floor)
            rotate_correction(attitude, cross(vector_at(soles[lowest].normal, 0), vector_at(floor.normal, 0)), 1.0)
    for index in range(feet):
        mean[POSITION, 0] -= soles[index].position[0] / feet
        mean[POSITION, 1] -= soles[index].position[1] / feet
    x, y, z = plus(vector_at(soles[lowest].position, 0), vector_at(mean[POSITION], 0))
    mean[POSITION, 2] = -z - (x * floor.normal[0] + y * floor.normal[1]) / floor.normal[2]
    put(floor.point, 0, (0.0, 0.0, 0.0))
    odometry.begin(estimate.kalman)
    for index, sole in enumerate(soles):
        put(sole.last_foothold, 0, _NOWHERE)
        if index < feet:
            odometry.free_foothold(estimate.kalman, FOOTHOLDS + index, _offset(poses, index, estimate))


@subroutine
def _correct_from_sole(index: int, offset: Triple, elapsed: float, estimate: Estimate) -> float:
    """Correct the filter and the attitude from a firm sole. Returns by how much the robot should rise, in m."""
    sole, attitude, gate = estimate.soles[index], estimate.attitude[0], _GATE * estimate.com_height
    is_unknown = sole.load_source == UNKNOWN
    load = _EVEN_LOAD if is_unknown else min(1.0, sole.load / estimate.weight)
    gates = gate, gate, gate if is_unknown else estimate.com_height  # a sole that is known to bear cannot rise
    odometry.correct(estimate.kalman, FOOTHOLDS + index, offset, load, gates, elapsed)
    rates, rising = drift_correction(sole, estimate.floor[0], estimate.com_height, attitude.turn_rate)
    rotate_correction(attitude, rates, load * elapsed)
    attitude.heading_drift += load * elapsed * rates[2] / BIAS_TIME
    return load * elapsed * rising


@kernel
def fuse(
    frames: FrameTables, estimate: Estimate, /, velocities: Vector, elapsed: float, first: bool, load_source: int,
    measured: int, held: int, slipping: int,
) -> tuple[int, bool]:  # fmt: skip
    """Fill `q` and `v` from the sample. Returns a bit mask of the soles that touch, and whether they carry the robot.

    Args:
        frames: on the base: the soles', the pads', and last the IMU's.
        velocities: the joints', filtered if that is asked for.
        load_source: `INFERRED` or `UNKNOWN`, for the soles that are not `measured`.
        measured, held, slipping: bit masks over the soles.
    """
    sample, attitude, mean, q, v = estimate.sample, estimate.attitude[0], estimate.kalman.mean, estimate.q, estimate.v
    poses, motions, gyro = frames.poses, frames.motions, vector_at(estimate.sample.gyro, 0)
    keep_sample(sample, estimate.last_sample)
    copy(sample.positions, q[7:])
    copy(velocities, v[6:])

    # Predict from the IMU.
    orient(attitude, sample.quaternion, poses[-1], q[3:7])
    if not first:
        follow_gyro_bias(attitude, gyro, elapsed)
        specific_force = matvec(rotation_of(attitude.now), vector_at(sample.accelerometer, 0))
        odometry.predict(estimate.kalman, plus(specific_force, (0.0, 0.0, -GRAVITY)), elapsed)
    rotation, lever = rotation_of(q[3:7]), vector_at(poses[-1, 3], 0)
    omega = matvec(rows_of(poses[-1]), plus(gyro, vector_at(attitude.gyro_bias, 0), -1.0))
    omega = plus(omega, vector_at(motions[-1, 0], 3), -1.0)  # the base's, in its axes
    attitude.turn_rate += min(1.0, elapsed / _TURN_MEMORY) * (matvec(rotation, omega)[2] - attitude.turn_rate)
    imu_on_base = plus(cross(omega, lever), vector_at(motions[-1, 0], 0))  # the IMU's velocity, less the base's
    _locate_soles(poses, estimate)
    for index, sole in enumerate(estimate.soles):
        centre = to_centre(axes_of(poses[index]), estimate.areas[index])  # the point that is still
        on_base = plus(vector_at(motions[index, 0], 0), cross(vector_at(motions[index, 0], 3), centre))
        on_base = plus(on_base, cross(omega, plus(vector_at(poses[index, 3], 0), centre)))
        put(sole.velocity, 0, plus(vector_at(mean[VELOCITY], 0), matvec(rotation, plus(on_base, imu_on_base, -1.0))))
        sole.load_source = MEASURED if measured >> index & 1 else load_source
        sole.held, sole.slipping = held >> index & 1 == 1, slipping >> index & 1 == 1

    # Correct from the soles.
    mark_sliding(estimate.soles, estimate.com_height)
    rise, touching, load = 0.0, 0, 0.0
    for index, sole in enumerate(estimate.soles):
        detect_contact(sole, estimate.floor[0], estimate.weight, estimate.com_height)
        touching |= int(sole.touching) << index
        load += (estimate.weight if sole.load_source == UNKNOWN else sole.load) if sole.touching else 0.0
        if FOOTHOLDS + index >= len(mean):
            continue  # a pad may slide, or push on something that gives
        if sole.firm:
            rise += _correct_from_sole(index, _offset(poses, index, estimate), elapsed, estimate)
        else:
            odometry.free_foothold(estimate.kalman, FOOTHOLDS + index, _offset(poses, index, estimate))
    rotate_correction(attitude, (0.0, 0.0, attitude.heading_drift), elapsed)
    mean[POSITION, 2] += rise
    for row in range(FOOTHOLDS, len(mean)):
        mean[row, 2] += rise

    put(q, 0, plus(vector_at(mean[POSITION], 0), matvec(rotation, lever), -1.0))
    put(v, 0, plus(matvec_transposed(rotation, vector_at(mean[VELOCITY], 0)), imu_on_base, -1.0))
    put(v, 3, omega)
    return touching, load > _UNBORNE * estimate.weight
