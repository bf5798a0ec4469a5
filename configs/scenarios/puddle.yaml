version: 1
description: A brisk walk that turns across a patch of 0.15, on a floor of 0.8. The controller is told of neither.

walk:
  single_support: 0.5
  double_support: 0.2
  footsteps:
    - {foot: right_foot, forward: 0.15}
    - {foot: left_foot, forward: 0.2}
    - {foot: right_foot, forward: 0.2}
    - {foot: left_foot, forward: 0.2}
    - {foot: right_foot, forward: 0.2}
    - {foot: left_foot, forward: 0.16, turn_deg: 15}
    - {foot: right_foot, forward: 0.16}
    - {foot: left_foot, forward: 0.16, turn_deg: 15}
    - {foot: right_foot, forward: 0.16}
    - {foot: left_foot, forward: 0.16, turn_deg: 15}
    - {foot: right_foot, forward: 0.2}
    - {foot: left_foot, forward: 0.2}
    - {foot: right_foot, forward: 0.2}
    - {foot: left_foot, forward: 0.2}
    - {foot: right_foot, forward: 0.2}
    - {foot: left_foot, forward: 0.2}
    - {foot: right_foot, forward: 0.15}
    - {foot: left_foot}

world:
  patches: [{centre: [1.25, 0.2], size: [1.2, 1.2], friction: 0.15}]

criteria:
  max: {foot_yaw_deg: 2, foot_slip_mm: 5, stray_touch_s: 0}
  min: {steps: 18}
