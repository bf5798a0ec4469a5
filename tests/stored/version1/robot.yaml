# A slim humanoid of the HRP-4's class, built from primitives: 1.51 m, 39 kg, 34 joints.
version: 1
urdf: package://surefoot/models/hrp4_class.urdf

# Each sole's centre in its link's frame, and its half sizes, in m.
contacts:
  left_foot: {link: left_foot, xyz: [0, 0, -0.09], half_length: 0.112, half_width: 0.065, friction: 0.7}
  right_foot: {link: right_foot, xyz: [0, 0, -0.09], half_length: 0.112, half_width: 0.065, friction: 0.7}

# The palms: x toward the fingers, z from the surface into the hand.
pads:
  left_hand: {link: left_hand, xyz: [0, -0.015, -0.06], rpy: [-1.5707963, 1.5707963, 0], half_length: 0.04, half_width: 0.035}
  right_hand: {link: right_hand, xyz: [0, 0.015, -0.06], rpy: [1.5707963, 1.5707963, 0], half_length: 0.04, half_width: 0.035}

roles: {torso: torso, left_hand: left_hand, right_hand: right_hand}

# Bent knees, with the centre of mass over the soles' centres. In rad.
home:
  left_hip_pitch: -0.39
  left_knee: 0.75
  left_ankle_pitch: -0.36
  right_hip_pitch: -0.39
  right_knee: 0.75
  right_ankle_pitch: -0.36
  left_shoulder_pitch: 0.15
  left_shoulder_roll: 0.3
  left_elbow: -0.6
  right_shoulder_pitch: 0.15
  right_shoulder_roll: -0.3
  right_elbow: -0.6

locked: {left_fingers: 0, left_thumb: 0, right_fingers: 0, right_thumb: 0}
