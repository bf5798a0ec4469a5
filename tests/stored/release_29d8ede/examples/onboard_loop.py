"""Play a motion from encoders and an IMU alone, in any MJCF: python examples/onboard_loop.py SCENE.xml my.yaml walk"""

import sys

import mujoco
import numpy as np

import surefoot

scene, robot_file, motion = sys.argv[1:]
model = mujoco.MjModel.from_xml_path(scene)  # it needs a floor at z = 0, and a free joint
data = mujoco.MjData(model)
robot = surefoot.Robot.load(robot_file)
player = surefoot.Player.load(motion, robot, period=model.opt.timestep)
free = model.joint(int(np.flatnonzero(model.jnt_type == mujoco.mjtJoint.mjJNT_FREE)[0]))
base = data.body(int(free.bodyid[0]))
estimator = surefoot.Estimator(player.controller, imu=robot.description.root)
servo = surefoot.Servo(player.controller)

angles = [model.joint(name).qposadr[0] for name in robot.joint_names]
speeds = [model.joint(name).dofadr[0] for name in robot.joint_names]
data.joint(free.id).qpos = player.start[[0, 1, 2, 6, 3, 4, 5]]
data.qpos[angles] = player.start[7:]
model.opt.disableflags |= int(mujoco.mjtDisableBit.mjDSBL_ACTUATION)  # the drives below stand in for its actuators
mujoco.mj_forward(model, data)


def read_imu() -> dict:
    """An IMU at the root link's origin, in its axes."""
    velocity, acceleration = np.zeros(6), np.zeros(6)
    mujoco.mj_rnePostConstraint(model, data)
    mujoco.mj_objectVelocity(model, data, mujoco.mjtObj.mjOBJ_XBODY, base.id, velocity, 1)
    mujoco.mj_objectAcceleration(model, data, mujoco.mjtObj.mjOBJ_XBODY, base.id, acceleration, 1)
    return {"quaternion": base.xquat, "gyro": velocity[:3], "accelerometer": acceleration[3:]}


def drive(command: surefoot.Command) -> None:
    """What a robot's drives do with a command."""
    feedback = command.kp * (command.positions - data.qpos[angles])
    feedback += command.kd * (command.velocities - data.qvel[speeds])
    data.qfrc_applied[speeds] = (command.torques + feedback).clip(-robot.effort_limits, robot.effort_limits)
    mujoco.mj_step(model, data)


while not player.done and servo.mode != "damping":
    state = estimator.update(data.qpos[angles], data.qvel[speeds], quaternion_order="wxyz", **read_imu())
    drive(servo.command(player.step(state.q, state.v, touching=state.touching)))

error = 1000 * np.linalg.norm(data.subtree_com[base.id] - player.controller.tasks["com"].packed_target[:3])
print(servo.reason or f"ok: after {player.time:.1f} s, the CoM is {error:.0f} mm from its target")
