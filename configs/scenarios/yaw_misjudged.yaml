version: 1
extends: yaw_twist
description: The same twist, on a floor more slippery than the controller believes.

world:
  believed_friction: 0.21
