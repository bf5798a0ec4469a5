version: 1
description: Twenty seconds on one foot, on a slippery floor, that take the sole to its roll, pitch and yaw limits.
duration: 24.5

world:
  friction: 0.16
  believed_friction: 0.16

phases:
  - {at: 1.8, contacts: [left_foot]}
  - {at: 22.2, contacts: [left_foot, right_foot]}

# An arabesque at 4 s, a side lean at 6.5 s, the leg comes round to the front by 8.5 s, a kick at 10.5 s,
# a twist from 12 s, and a sway from 16.5 s. With neither yaw rows nor the yaw law, the twist brings the robot down.
motion:
  com:
    waypoints:
      - {at: 1.7, over: [left_foot], xyz: [0, 0, -0.02]}
      - {at: 22.3}
      - {at: 23.9, over: [left_foot, right_foot], xyz: [0, 0, 0]}
    # The sway takes the CoP into two corners of the sole, where roll, pitch and yaw rows all bind.
    # A little more of it, and fitting would reduce it for its time at the edge.
    oscillations:
      - {sole: [0.388, 0.45], frequency: 0.65, start: 16.4, stop: 21, fade: 1.5}
  right_foot:
    waypoints:
      - {at: 1.8}
      - {at: 2.4, xyz: [-0.03, 0, 0.07]}
      - {at: 4.3, xyz: [-0.66, 0.03, 0.48], rpy_deg: [0, 80, 0]}
      - {at: 4.7}
      - {at: 6.6, xyz: [0, -0.5, 0.3], rpy_deg: [-40, 15, 0]}
      - {at: 6.9}
      - {at: 8.5, xyz: [0.42, -0.05, 0.25], rpy_deg: [0, -15, 0]}
      - {at: 9.9, xyz: [-0.3, -0.03, 0.18], rpy_deg: [0, 35, 0]}
      - {at: 10.65, xyz: [0.42, -0.03, 0.27], rpy_deg: [0, -25, 0]}
      - {at: 10.9}
      - {at: 12, xyz: [0, -0.05, 0.14], rpy_deg: [0, 15, 0]}
      - {at: 15.8}
      - {at: 17, xyz: [-0.15, -0.15, 0.14], rpy_deg: [-10, 25, 0]}
      - {at: 20.4}
      - {at: 21.5, xyz: [0, 0, 0.06], rpy_deg: [0, 0, 0]}
      - {at: 22.2, xyz: [0, 0, 0]}
  pelvis:
    waypoints:
      - {at: 2.4}
      - {at: 4.3, rpy_deg: [0, 45, 0]}
      - {at: 4.7}
      - {at: 6.6, rpy_deg: [-25, 0, 0]}
      - {at: 6.9}
      - {at: 8.5, rpy_deg: [0, -8, 0]}
      - {at: 9.9, rpy_deg: [0, 8, 0]}
      - {at: 10.65, rpy_deg: [0, -5, 0]}
      - {at: 12, rpy_deg: [0, 0, 0]}
    oscillations: [{rpy_deg: [0, 0, 6], frequency: 1.1, start: 12, stop: 16}]
  torso:
    waypoints:
      - {at: 2.4}
      - {at: 4.3, rpy_deg: [0, 55, 0]}
      - {at: 4.7}
      - {at: 6.6, rpy_deg: [-25, 0, 0]}
      - {at: 6.9}
      - {at: 8.5, rpy_deg: [0, -8, 0]}
      - {at: 9.9, rpy_deg: [0, 8, 0]}
      - {at: 10.65, rpy_deg: [0, -5, 0]}
      - {at: 12, rpy_deg: [0, 0, 0]}
    oscillations: [{rpy_deg: [0, 0, 18], frequency: 1.1, start: 12, stop: 16}]
  left_arm:
    waypoints:
      - {at: 0.8}
      - {at: 4.3, rpy_deg: [55, -100, 0]}
      - {at: 4.7}
      - {at: 6.6, rpy_deg: [70, 0, 0]}
      - {at: 8.5}
      - {at: 9.9, rpy_deg: [25, 25, 0]}
      - {at: 10.65, rpy_deg: [25, -35, 0]}
      - {at: 10.9}
      - {at: 12.2, rpy_deg: [55, 0, 0]}
      - {at: 20.4}
      - {at: 22.2, rpy_deg: [115, 0, 0]}
      - {at: 24.2, rpy_deg: [0, 0, 0]}
    oscillations: [{rpy_deg: [20, 0, 0], frequency: 0.65, start: 16.4, stop: 21, fade: 1.5}]
  right_arm:
    waypoints:
      - {at: 0.8}
      - {at: 4.0, rpy_deg: [-65, 0, 0]}
      - {at: 4.7}
      - {at: 6.6, rpy_deg: [-100, 0, 0]}
      - {at: 6.9}
      - {at: 8.5, rpy_deg: [-70, 0, 0]}
      - {at: 9.9, rpy_deg: [-25, -35, 0]}
      - {at: 10.65, rpy_deg: [-25, 25, 0]}
      - {at: 10.9}
      - {at: 12.2, rpy_deg: [-55, 0, 0]}
      - {at: 20.4}
      - {at: 22.2, rpy_deg: [-115, 0, 0]}
      - {at: 24.2, rpy_deg: [0, 0, 0]}
    oscillations: [{rpy_deg: [20, 0, 0], frequency: 0.65, start: 16.4, stop: 21, fade: 1.5}]

criteria:
  min: {single_support_s: 20, torso_pitch_deg: 45, foot_lift_mm: 400}
