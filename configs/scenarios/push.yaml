version: 1
description: On one foot, pushed four ways, each harder than the ankle alone can take.
duration: 15.5

phases:
  - {at: 1.3, contacts: [left_foot]}

motion:
  com:
    waypoints: [{at: 1.3, over: [left_foot], xyz: [0, 0, -0.02]}]
  right_foot:
    waypoints: [{at: 1.3}, {at: 2.2, xyz: [0, -0.04, 0.12]}]
  left_arm:
    waypoints: [{at: 2.2, rpy_deg: [45, 0, 0]}]
  right_arm:
    waypoints: [{at: 2.2, rpy_deg: [-45, 0, 0]}]

# Strength 1 carries the DCM to the sole's edge.
world:
  pushes:
    - {at: 2.5, direction_deg: 0, strength: 1.15}
    - {at: 5.5, direction_deg: 90, strength: 1.15}
    - {at: 8.5, direction_deg: 180, strength: 1.15}
    - {at: 11.5, direction_deg: 270, strength: 1.15}

criteria:
  max: {com_rms_mm: null, stray_touch_s: 0, final_com_error_mm: 5, final_speed: 0.05}
