"""Sway on two feet in a plain PyBullet loop: python examples/pybullet_loop.py [ROBOT]"""

import sys

import numpy as np
import pybullet as pb

import surefoot

robot = surefoot.Robot.load(sys.argv[1] if len(sys.argv) > 1 else "hrp4_class")
controller = surefoot.Controller.load(robot, period=0.001)

pb.connect(pb.DIRECT)  # or pb.GUI
pb.setGravity(0, 0, -9.81)
pb.setTimeStep(controller.period)
floor = pb.createMultiBody(0, pb.createCollisionShape(pb.GEOM_BOX, halfExtents=[5, 5, 1]), basePosition=[0, 0, -1])
pb.changeDynamics(floor, -1, lateralFriction=0.8)
body = pb.loadURDF(str(robot.urdf), robot.home[:3], robot.home[3:7], flags=pb.URDF_USE_INERTIA_FROM_FILE)
by_name = {pb.getJointInfo(body, i)[1].decode(): i for i in range(pb.getNumJoints(body))}
joints = [by_name[name] for name in robot.joint_names]
for joint, angle in zip(joints, robot.home[7:], strict=True):
    pb.resetJointState(body, joint, angle)
    pb.changeDynamics(body, joint, lateralFriction=1.0)  # coefficients multiply
pb.changeDynamics(body, -1, linearDamping=0, angularDamping=0)
pb.setJointMotorControlArray(body, joints, pb.VELOCITY_CONTROL, forces=[0] * len(joints))  # motors off
inertial_frame = pb.getDynamicsInfo(body, -1)[3:5]  # PyBullet reports this frame, not the root link's

dynamics = surefoot.Dynamics(robot)
start, sway = dynamics.com, np.array([0, 0.03 * robot.com_height, 0])
for tick in range(2000):
    states = dict(zip(robot.joint_names, pb.getJointStates(body, joints), strict=True))
    position, quaternion = pb.getBasePositionAndOrientation(body)
    linear, angular = pb.getBaseVelocity(body)
    q, v = surefoot.build_state(
        robot,
        {name: state[0] for name, state in states.items()},
        {name: state[1] for name, state in states.items()},
        position=position, quaternion=quaternion, quaternion_order="xyzw", offset=inertial_frame,
        linear_velocity=linear, linear_axes="world", angular_velocity=angular, angular_axes="world",
    )  # fmt: skip
    phase = min(2 * tick * controller.period, np.pi)
    controller.tasks["com"].set_target(start + sway * (1 - np.cos(phase)) / 2, sway * np.sin(phase))
    output = controller.step(q, v)
    pb.setJointMotorControlArray(body, joints, pb.TORQUE_CONTROL, forces=output.torques)
    pb.stepSimulation()

dynamics.update(q, v)
print(f"{output.status}: the CoM ends {1000 * np.linalg.norm(dynamics.com - start - sway):.1f} mm from its target")
