version: 1
description: A hard twist of the torso, on one foot, on a slippery floor.
duration: 9

gains:
  grip: {learn: false} # so that only the cone and the yaw law act

world:
  friction: 0.15
  believed_friction: 0.15

phases:
  - {at: 2.0, contacts: [left_foot]}

motion:
  com:
    waypoints: [{at: 1.9, over: [left_foot], xyz: [0, 0, -0.02]}]
  right_foot:
    waypoints: [{at: 2.0}, {at: 3.0, xyz: [0, -0.05, 0.1]}]
  left_arm:
    waypoints: [{at: 2.5, rpy_deg: [55, 0, 0]}]
  right_arm:
    waypoints: [{at: 2.5, rpy_deg: [-55, 0, 0]}]
  torso:
    oscillations: [{rpy_deg: [0, 0, 17], frequency: 1.5, start: 3.0, stop: 8.0}]
  pelvis:
    oscillations: [{rpy_deg: [0, 0, 8], frequency: 1.5, start: 3.0, stop: 8.0}]

criteria:
  max: {foot_yaw_deg: 0.1, twist_error: 0.1}
  min: {single_support_s: 6}
