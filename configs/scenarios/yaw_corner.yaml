version: 1
extends: yaw_twist
description: The twist on a slope, with the CoP toward a corner of the sole, where τ_safe is far from zero.

world:
  friction: 0.3
  believed_friction: 0.42
  slope_deg: 8
  uphill_deg: 90

motion:
  com:
    waypoints:
      - {at: 1.9, over: [left_foot], xyz: [0, 0, -0.02]}
      - {at: 3.0, sole: [0.55, 0.4]}

criteria:
  max: {foot_yaw_deg: 0.5}
