version: 1
description: On the left foot, a fast forward swing of the right leg.
duration: 7.5

phases:
  - {at: 1.6, contacts: [left_foot]}
  - {at: 5.8, contacts: [left_foot, right_foot]}

motion:
  com:
    waypoints:
      - {at: 1.5, over: [left_foot], xyz: [0, 0, -0.015]}
      - {at: 5.9}
      - {at: 7.3, over: [left_foot, right_foot], xyz: [0, 0, 0]}
  right_foot:
    waypoints:
      - {at: 1.6}
      - {at: 2.2, xyz: [0, 0, 0.07]}
      - {at: 3.0, xyz: [-0.3, 0, 0.16], rpy_deg: [0, 35, 0]}
      - {at: 3.58, xyz: [0.4, 0, 0.22], rpy_deg: [0, -25, 0]} # the kick
      - {at: 4.0}
      - {at: 5.1, xyz: [0, 0, 0.07], rpy_deg: [0, 0, 0]}
      - {at: 5.8, xyz: [0, 0, 0]}
  left_arm: # the arms swing against the leg
    waypoints:
      - {at: 2.2, rpy_deg: [15, 0, 0]}
      - {at: 3.0, rpy_deg: [15, 25, 0]}
      - {at: 3.58, rpy_deg: [15, -35, 0]}
      - {at: 4.0}
      - {at: 5.8, rpy_deg: [0, 0, 0]}
  right_arm:
    waypoints:
      - {at: 2.2, rpy_deg: [-15, 0, 0]}
      - {at: 3.0, rpy_deg: [-15, -35, 0]}
      - {at: 3.58, rpy_deg: [-15, 25, 0]}
      - {at: 4.0}
      - {at: 5.8, rpy_deg: [0, 0, 0]}

criteria:
  min: {single_support_s: 3.5, foot_speed_m_s: 2}
