version: 1
extends: walk
description: The same walk, brisker, on a floor where the swinging leg would twist the stance foot.

walk:
  single_support: 0.5
  double_support: 0.2

gains:
  grip: {learn: false} # so that only the cone and the yaw law act

world:
  friction: 0.17
  believed_friction: 0.17
