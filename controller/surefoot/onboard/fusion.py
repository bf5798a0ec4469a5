"""One sample of the estimator, as one kernel: the attitude, the footing, the filter, and the state that they give."""

from surefoot.arrays import Array, Matrices, Matrix, Vector
from surefoot.kernels import copy, kernel, subroutine
from surefoot.model.description.repair import GRAVITY
from surefoot.onboard import odometry
from surefoot.onboard.footing import (
    FIRM,
    FORWARD,
    HEADING,
    LAST_PLACE,
    LOAD,
    NORMAL,
    PLACE,
    SENSED,
    SPEED,
    TOUCHING,
    UNKNOWN,
    adopt_floor,
    drift,
    feel,
    mark_sliding,
)
from surefoot.onboard.odometry import FOOTHOLDS, POSITION, VELOCITY
from surefoot.vectors import (
    Triple,
    compose,
    crossed,
    plus,
    put,
    put_quaternion,
    rotation_of,
    times,
    transposed_times,
    vector_at,
)

QUATERNION, GYRO, ACCELEROMETER, SAMPLE_SIZE = 0, 4, 7, 10  # in a sample; the joints come after
CORRECTION, _ATTITUDE, _LAST_ATTITUDE, _GYRO_BIAS, _HEADING_DRIFT, _FLOOR, _SPARE, MEMORY_ROWS = range(8)

_GATE = 0.002  # CoM heights
_FIRST_SPAN, _BIAS_TIME, _MOST_BIAS = 0.1, 1.5, 0.05  # s, s and rad/s


@subroutine
def _turn(memory: Array, rates: Triple, elapsed: float) -> None:
    """Add a small rotation, in world axes, to the correction of the IMU's attitude."""
    spare = memory[_SPARE]
    put(spare, 0, plus((0.0, 0.0, 0.0), rates, elapsed / 2))
    spare[3] = 1.0
    compose(spare, memory[CORRECTION], memory[CORRECTION])


@subroutine
def _follow_bias(memory: Array, gyro: Triple, elapsed: float) -> None:
    """The gyro's bias is what it reads beyond the rate of the corrected attitude."""
    spare = memory[_SPARE]
    copy(memory[_LAST_ATTITUDE], spare)
    spare[3] = -spare[3]
    compose(spare, memory[_ATTITUDE], spare)
    if abs(spare[3]) < 0.99:  # a jump, which says nothing of the gyro
        return
    memory[_GYRO_BIAS, 3] = span = min(memory[_GYRO_BIAS, 3] + elapsed, _BIAS_TIME)  # at first, a plain mean
    for axis in range(3):
        bias = gyro[axis] - 2 * spare[axis] / spare[3] / elapsed
        bias = memory[_GYRO_BIAS, axis] + elapsed / max(span, _FIRST_SPAN) * (bias - memory[_GYRO_BIAS, axis])
        memory[_GYRO_BIAS, axis] = min(max(bias, -_MOST_BIAS), _MOST_BIAS)


@subroutine
def _orient(sample: Array, imu: Array, memory: Array, q: Array) -> None:
    """Set the IMU's attitude, and the base's. `imu` is its pose on the base."""
    compose(memory[CORRECTION], sample[QUATERNION:], memory[_ATTITUDE])
    put_quaternion(memory[_SPARE], imu)
    put(memory[_SPARE], 0, plus((0.0, 0.0, 0.0), vector_at(memory[_SPARE], 0), -1.0))
    compose(memory[_ATTITUDE], memory[_SPARE], q[3:7])


@subroutine
def _offset(poses: Array, sole: int, q: Array) -> Triple:
    """From the IMU to a sole, in world axes."""
    return times(rotation_of(q[3:7]), plus(vector_at(poses[sole, 3], 0), vector_at(poses[-1, 3], 0), -1.0))


@subroutine
def _locate(poses: Array, mean: Array, q: Array, soles: Array) -> None:
    turn = rotation_of(q[3:7])
    for index in range(len(soles)):
        put(soles[index], PLACE, plus(vector_at(mean[POSITION], 0), _offset(poses, index, q)))
        put(soles[index], FORWARD, times(turn, vector_at(poses[index, :, 0], 0)))
        put(soles[index], NORMAL, times(turn, vector_at(poses[index, :, 2], 0)))


@kernel
def begin(
    sample: Vector, poses: Matrices, memory: Matrix, mean: Matrix, covariance: Matrix, soles: Matrix, q: Vector
) -> None:
    """Start at rest on the lowest sole. The origin is on the floor, below the middle of the soles."""
    feet, floor = len(mean) - FOOTHOLDS, memory[_FLOOR]
    memory[:], mean[:], memory[CORRECTION, 3] = 0.0, 0.0, 1.0
    lowest = 0
    for attempt in range(2):
        _orient(sample, poses[-1], memory, q)
        _locate(poses, mean, q, soles)
        for index in range(feet):
            lowest = index if soles[index, PLACE + 2] < soles[lowest, PLACE + 2] else lowest
        if attempt == 0:
            adopt_floor(soles[lowest], floor)
            _turn(memory, crossed(vector_at(soles[lowest], NORMAL), vector_at(floor, 3)), 1.0)
    for index in range(feet):
        mean[POSITION, 0] -= soles[index, PLACE] / feet
        mean[POSITION, 1] -= soles[index, PLACE + 1] / feet
    below = plus(vector_at(soles[lowest], PLACE), vector_at(mean[POSITION], 0))
    mean[POSITION, 2] = -below[2] - (below[0] * floor[3] + below[1] * floor[4]) / floor[5]
    put(floor, 0, (0.0, 0.0, 0.0))
    odometry.begin(covariance)
    for index in range(len(soles)):
        soles[index, TOUCHING], soles[index, FIRM], soles[index, HEADING] = 0.0, 0.0, 0.0
        put(soles[index], LAST_PLACE, (0.0, 0.0, 1e3))
    for index in range(feet):
        odometry.let_go(mean, covariance, FOOTHOLDS + index, _offset(poses, index, q))


@kernel
def fuse(
    samples: Matrix, weight: float, size: float, poses: Matrices, motions: Matrices,
    memory: Matrix, mean: Matrix, covariance: Matrix, soles: Matrix, q: Vector, v: Vector, elapsed: float, first: bool,
) -> int:  # fmt: skip
    """Fill `q` and `v` from the first of `samples`, and keep that as the second. Returns a bit for each that touches.

    `poses` and `motions` are on the base: the soles', the pads', the IMU's.
    """
    sample, joints, touching = samples[0], len(v) - 6, 0
    copy(sample, samples[1])
    copy(sample[SAMPLE_SIZE : SAMPLE_SIZE + joints], q[7:])
    copy(sample[SAMPLE_SIZE + joints :], v[6:])
    imu, gyro, floor = poses[-1], vector_at(sample, GYRO), memory[_FLOOR]
    copy(memory[_ATTITUDE], memory[_LAST_ATTITUDE])
    _orient(sample, imu, memory, q)
    turn, on_base = rotation_of(q[3:7]), (vector_at(imu[0], 0), vector_at(imu[1], 0), vector_at(imu[2], 0))
    if not first:
        _follow_bias(memory, gyro, elapsed)
        felt = times(rotation_of(memory[_ATTITUDE]), vector_at(sample, ACCELEROMETER))
        odometry.predict(mean, covariance, plus(felt, (0.0, 0.0, -GRAVITY)), elapsed)
    spin = times(on_base, plus(gyro, vector_at(memory[_GYRO_BIAS], 0), -1.0))
    spin, lever = plus(spin, vector_at(motions[-1, 0], 3), -1.0), vector_at(imu[3], 0)
    carried = plus(crossed(spin, lever), vector_at(motions[-1, 0], 0))  # the IMU's velocity, less the base's
    _locate(poses, mean, q, soles)
    for index, sole in enumerate(soles):
        own = plus(crossed(spin, vector_at(poses[index, 3], 0)), vector_at(motions[index, 0], 0))
        put(sole, SPEED, plus(vector_at(mean[VELOCITY], 0), times(turn, plus(own, carried, -1.0))))
    mark_sliding(soles, size)
    rise = 0.0
    for index, sole in enumerate(soles):
        feel(sole, floor, weight, size)
        touching |= (sole[TOUCHING] != 0) << index
        if FOOTHOLDS + index >= len(mean):
            continue  # a pad may slide, or push on something that gives
        if sole[FIRM]:
            load = 0.5 if sole[SENSED] == UNKNOWN else min(1.0, sole[LOAD] / weight)
            offset, gate = _offset(poses, index, q), _GATE * size
            gates = gate, gate, gate if sole[SENSED] == UNKNOWN else size  # a sole that is known to bear cannot rise
            odometry.correct(mean, covariance, memory[_SPARE], FOOTHOLDS + index, offset, load, gates, elapsed)
            rates, rising = drift(sole, floor, size)
            _turn(memory, rates, load * elapsed)
            memory[_HEADING_DRIFT, 0] += load * elapsed * rates[2] / _BIAS_TIME
            rise += load * elapsed * rising
        else:
            odometry.let_go(mean, covariance, FOOTHOLDS + index, _offset(poses, index, q))
    _turn(memory, (0.0, 0.0, memory[_HEADING_DRIFT, 0]), elapsed)
    mean[POSITION, 2] += rise
    for row in range(FOOTHOLDS, len(mean)):
        mean[row, 2] += rise
    put(q, 0, plus(vector_at(mean[POSITION], 0), times(turn, lever), -1.0))
    put(v, 0, plus(transposed_times(turn, vector_at(mean[VELOCITY], 0)), carried, -1.0))
    put(v, 3, spin)
    return touching
