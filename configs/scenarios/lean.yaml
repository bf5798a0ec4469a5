version: 1
description: A palm on a wall bears part of the weight, with the centre of mass beyond the toes.
duration: 11

world:
  blocks: [{centre: [0.55, 0.1, 0.8], size: [0.1, 1.0, 1.6]}]

phases:
  - {at: 3.0, contacts: [left_foot, right_foot, left_hand]}
  - {at: 8.6, contacts: [left_foot, right_foot]}

motion:
  left_hand: # a pad of the robot file: x toward the fingers, z out of the wall
    waypoints:
      - {at: 0.2}
      - {at: 2.2, absolute: true, xyz: [0.44, 0.2, 1.08], rpy_deg: [0, -90, 0]}
      - {at: 3.0, absolute: true, xyz: [0.5, 0.2, 1.08]}
      - {at: 8.6}
      - {at: 9.4, absolute: true, xyz: [0.42, 0.2, 1.08]}
  com:
    waypoints:
      - {at: 2.2, sole: [0.35, 0]}
      - {at: 3.2}
      - {at: 5.2, sole: [1.35, 0], xyz: [0, 0.02, 0]}
      - {at: 6.4}
      - {at: 8.4, sole: [0.35, 0], xyz: [0, 0, 0]}
      - {at: 9.0}
      - {at: 10.6, sole: [0, 0]}

criteria:
  min: {com_outside_mm: 25}
