version: 1
description: On the left foot, the waist traces an ellipse while the arms swing and the chest pitches and twists.
duration: 12.5

phases:
  - {at: 1.8, contacts: [left_foot]}
  - {at: 10.4, contacts: [left_foot, right_foot]}

# Lengths suit a robot whose centre of mass is 0.78 m high, and scale for others.
motion:
  com:
    waypoints:
      - {at: 1.7, over: [left_foot], xyz: [0, 0, -0.018]}
      - {at: 2.9, xyz: [0, 0, -0.004]} # the lifted leg raises it, so the stance knee need bend no further
      - {at: 9.3}
      - {at: 10.5, xyz: [0, 0, -0.018]}
      - {at: 12.1, over: [left_foot, right_foot], xyz: [0, 0, 0]}
    oscillations: # `sole` is in half sizes of the sole
      - {sole: [0.36, 0], frequency: 0.5, start: 2.8, stop: 9.4, fade: 1.5}
      - {sole: [0, 0.36], xyz: [0, 0, 0.01], frequency: 0.5, phase_deg: 90, start: 2.8, stop: 9.4, fade: 1.5}
  right_foot:
    waypoints:
      - {at: 1.8}
      - {at: 2.9, xyz: [0, 0, 0.12]}
      - {at: 9.3}
      - {at: 10.4, xyz: [0, 0, 0]}
  torso:
    oscillations:
      - {rpy_deg: [0, 7, 0], frequency: 0.4, start: 2.8, stop: 9.4}
      - {rpy_deg: [0, 0, 15], frequency: 0.6, start: 2.8, stop: 9.4}
  left_arm:
    waypoints:
      - {at: 1.8, rpy_deg: [12, 0, 0]}
      - {at: 10.4}
      - {at: 12.1, rpy_deg: [0, 0, 0]}
    oscillations:
      - {rpy_deg: [0, 35, 0], frequency: 0.7, start: 2.8, stop: 9.4}
  right_arm:
    waypoints:
      - {at: 1.8, rpy_deg: [-25, 0, 0]}
      - {at: 10.4}
      - {at: 12.1, rpy_deg: [0, 0, 0]}
    oscillations:
      - {rpy_deg: [12, 20, 0], frequency: 0.45, start: 2.8, stop: 9.4}

# Added to the usual limits: 0.5° of foot yaw, 2 mm of slip, 1° of tilt, 10 mm of CoM error, no failed tick.
criteria:
  min: {single_support_s: 6, foot_lift_mm: 100}
