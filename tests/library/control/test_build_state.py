import numpy as np
import pinocchio as pin
import pytest
from helpers import random_state

from surefoot import StateError, build_state


def readings(robot, q, v, link, order, axes):
    """What sensors on a frame fixed to the root would report, by Pinocchio's frame kinematics."""
    model = robot.model.copy()
    frame = model.addFrame(pin.Frame("imu", 1, link, pin.FrameType.OP_FRAME))
    data = model.createData()
    pin.forwardKinematics(model, data, q, v)
    twist = pin.getFrameVelocity(model, data, frame, pin.LOCAL if axes == "body" else pin.LOCAL_WORLD_ALIGNED)
    pose, offset = pin.SE3ToXYZQUAT(pin.updateFramePlacement(model, data, frame)), pin.SE3ToXYZQUAT(link)
    shift = int(order == "wxyz")
    return {
        "joint_positions": dict(zip(robot.joint_names[::-1], q[:6:-1], strict=True)) | {"left_thumb": 0},
        "joint_velocities": dict(zip(robot.joint_names, v[6:], strict=True)),
        "position": pose[:3], "quaternion": np.roll(pose[3:], shift), "quaternion_order": order,
        "linear_velocity": twist.linear, "linear_axes": axes, "angular_velocity": twist.angular, "angular_axes": axes,
        "offset": (offset[:3], np.roll(offset[3:], shift)),
    }  # fmt: skip


@pytest.mark.parametrize("order", ["xyzw", "wxyz"])
@pytest.mark.parametrize("axes", ["world", "body"])
def test_build_state_undoes_each_convention(robot, random, order, axes):
    q, v = random_state(robot, random, 1.0, 1.0)
    built_q, built_v = build_state(robot, **readings(robot, q, v, pin.exp6(random.normal(size=6)), order, axes))
    assert pin.difference(robot.model, q, built_q) == pytest.approx(0, abs=1e-12)
    assert built_v == pytest.approx(v, abs=1e-12)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"joint_velocities": {}}, "lacks joint"),
        ({"joint_positions": [0.0] * 30}, "must map joint names"),
        ({"quaternion": [0, 0, 0, 2]}, "unit quaternion"),
        ({"linear_axes": "local"}, "linear_axes must be one of"),
    ],
)
def test_build_state_names_what_is_wrong(robot, random, change, message):
    with pytest.raises(StateError, match=message):
        build_state(robot, **readings(robot, *random_state(robot, random), pin.SE3.Identity(), "xyzw", "body") | change)
