"""Step onto one foot in a plain MuJoCo loop: python examples/mujoco_loop.py [ROBOT]"""

import sys

import mujoco
import numpy as np

import surefoot

robot = surefoot.Robot.load(sys.argv[1] if len(sys.argv) > 1 else "hrp4_class")
controller = surefoot.Controller.load(robot, period=0.001)

spec = mujoco.MjSpec.from_file(str(robot.urdf))
spec.worldbody.first_body().add_freejoint()
for geom in spec.geoms:
    geom.contype, geom.solref = 0, [0.004, 1]  # stiff contacts, with the floor only
spec.worldbody.add_geom(type=mujoco.mjtGeom.mjGEOM_PLANE, size=[0, 0, 1], solref=[0.004, 1])
spec.option.timestep = controller.period
model = spec.compile()
data = mujoco.MjData(model)
joints = {name: data.joint(name) for name in robot.joint_names}
data.qpos[:7] = robot.home[[0, 1, 2, 6, 3, 4, 5]]
for joint, angle in zip(joints.values(), robot.home[7:], strict=True):
    joint.qpos = angle

dynamics = surefoot.Dynamics(robot)
left, right = (robot.frame_pose(foot).translation for foot in ("left_foot", "right_foot"))
start, shift = dynamics.com, (left - dynamics.com) * [1, 1, 0]
for tick in range(3500):
    q, v = surefoot.build_state(
        robot,
        {name: joint.qpos[0] for name, joint in joints.items()},
        {name: joint.qvel[0] for name, joint in joints.items()},
        position=data.qpos[:3], quaternion=data.qpos[3:7], quaternion_order="wxyz",
        linear_velocity=data.qvel[:3], linear_axes="world", angular_velocity=data.qvel[3:6], angular_axes="body",
    )  # fmt: skip
    time = tick * controller.period
    controller.tasks["com"].set_target(start + shift * min(time / 1.5, 1))
    if tick == 2000:
        controller.contacts["right_foot"].release(0.2)  # once it is free, its task takes over
    lift = 0.06 * robot.com_height * np.clip(time - 2.2, 0, 1)
    controller.tasks["right_foot"].set_target(right + np.array([0, 0, lift]))
    output = controller.step(q, v)
    for joint, torque in zip(joints.values(), output.torques, strict=True):
        joint.qfrc_applied = torque
    mujoco.mj_step(model, data)

print(f"{output.status}: the right foot ends {1000 * robot.frame_pose('right_foot', q).translation[2]:.0f} mm high")
