version: 1
extends: yaw_twist
description: The twist on a floor of 0.15 that is believed to be 0.7. The first slip teaches the controller better.

gains:
  grip: {learn: true}

world:
  believed_friction: 0.7
  sensors: {wrenches: true}

criteria:
  max: {foot_yaw_deg: 1, foot_slip_mm: 1, twist_error: 0.15}
