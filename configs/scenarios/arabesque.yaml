version: 1
description: On the left foot, the torso leans far forward and the free leg rises behind.
duration: 11

phases:
  - {at: 1.6, contacts: [left_foot]}
  - {at: 9.2, contacts: [left_foot, right_foot]}

motion:
  com:
    waypoints:
      - {at: 1.5, over: [left_foot], xyz: [0, 0, -0.01]}
      - {at: 9.3}
      - {at: 10.7, over: [left_foot, right_foot], xyz: [0, 0, 0]}
  right_foot:
    waypoints:
      - {at: 1.6}
      - {at: 2.3, xyz: [-0.03, 0, 0.06]}
      - {at: 4.8, xyz: [-0.68, 0.03, 0.5], rpy_deg: [0, 80, 0]}
      - {at: 6.0}
      - {at: 8.5, xyz: [-0.03, 0, 0.06], rpy_deg: [0, 0, 0]}
      - {at: 9.2, xyz: [0, 0, 0]}
  pelvis:
    waypoints: [{at: 2.3}, {at: 4.8, rpy_deg: [0, 45, 0]}, {at: 6.0}, {at: 8.5, rpy_deg: [0, 0, 0]}]
  torso:
    waypoints: [{at: 2.3}, {at: 4.8, rpy_deg: [0, 55, 0]}, {at: 6.0}, {at: 8.5, rpy_deg: [0, 0, 0]}]
  left_arm:
    waypoints: [{at: 1.0}, {at: 4.8, rpy_deg: [10, -115, 0]}, {at: 6.0}, {at: 9.2, rpy_deg: [0, 0, 0]}]
  right_arm:
    waypoints: [{at: 1.0}, {at: 4.0, rpy_deg: [-65, 0, 0]}, {at: 6.8}, {at: 9.8, rpy_deg: [0, 0, 0]}]

criteria:
  min: {single_support_s: 6, torso_pitch_deg: 45, foot_lift_mm: 400}
