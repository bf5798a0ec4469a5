# PAL Robotics' Talos, from the package example-robot-data.
version: 1
urdf: package://example-robot-data/robots/talos_data/robots/talos_reduced.urdf
contacts:
  left_foot: {link: leg_left_6_link, xyz: [-0.004, 0.0065, -0.1074], half_length: 0.094, half_width: 0.05}
  right_foot: {link: leg_right_6_link, xyz: [-0.004, -0.0065, -0.1074], half_length: 0.094, half_width: 0.05}
roles: {torso: torso_2_link, left_hand: arm_left_7_link, right_hand: arm_right_7_link}
home:
  leg_left_3_joint: -0.4
  leg_left_4_joint: 0.85
  leg_left_5_joint: -0.45
  leg_right_3_joint: -0.4
  leg_right_4_joint: 0.85
  leg_right_5_joint: -0.45
  arm_left_2_joint: 0.3
  arm_left_4_joint: -0.6
  arm_right_2_joint: -0.3
  arm_right_4_joint: -0.6
  gripper_left_joint: -0.3
  gripper_right_joint: -0.3
