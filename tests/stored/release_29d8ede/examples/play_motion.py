"""Play a scenario in a plain MuJoCo loop, turned and away from the origin: python examples/play_motion.py [walk]"""

import sys

import mujoco
import numpy as np

import surefoot

robot = surefoot.Robot.load("hrp4_class")
player = surefoot.Player.load(sys.argv[1] if len(sys.argv) > 1 else "kick", robot, period=0.001)

spec = mujoco.MjSpec.from_file(str(robot.urdf))
spec.worldbody.first_body().add_freejoint()
for geom in spec.geoms:
    geom.contype, geom.solref = 0, [0.004, 1]  # stiff contacts, with the floor only
spec.worldbody.add_geom(type=mujoco.mjtGeom.mjGEOM_PLANE, size=[0, 0, 1], solref=[0.004, 1])
spec.option.timestep = player.controller.period
model = spec.compile()
data = mujoco.MjData(model)
joints = {name: data.joint(name) for name in robot.joint_names}
turn, start = np.array([np.cos(1.0), 0, 0, np.sin(1.0)]), player.start  # 115° to the left
mujoco.mju_mulPose(data.qpos[:3], data.qpos[3:7], np.array([3.0, -2, 0]), turn, start[:3], start[[6, 3, 4, 5]])
for joint, angle in zip(joints.values(), start[7:], strict=True):
    joint.qpos = angle

worst = 0.0
while not player.done:
    q, v = surefoot.build_state(
        robot,
        {name: joint.qpos[0] for name, joint in joints.items()},
        {name: joint.qvel[0] for name, joint in joints.items()},
        position=data.qpos[:3], quaternion=data.qpos[3:7], quaternion_order="wxyz",
        linear_velocity=data.qvel[:3], linear_axes="world", angular_velocity=data.qvel[3:6], angular_axes="body",
    )  # fmt: skip
    pressed = set(model.geom_bodyid[data.contact.geom].flat)
    touching = {name for name, sole in robot.contacts.items() if model.body(sole.link).id in pressed}
    output = player.step(q, v, touching=touching)
    for joint, torque in zip(joints.values(), output.torques, strict=True):
        joint.qfrc_applied = torque
    mujoco.mj_step(model, data)
    worst = max(worst, float(np.linalg.norm(player.controller.tasks["com"].error)))

print(f"{output.status}: over {player.time:.1f} s, the CoM stayed within {1000 * worst:.1f} mm of its target")
