version: 1
description: Fourteen steps with a 45° turn to the left.

# Each step moves a point midway between the feet; the foot lands beside it.
walk:
  single_support: 0.7
  double_support: 0.25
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
    - {foot: right_foot, forward: 0.15}
    - {foot: left_foot}

criteria:
  max: {stray_touch_s: 0}
  min: {steps: 14}
