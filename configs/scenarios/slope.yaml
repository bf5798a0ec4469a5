version: 1
extends: single_support
description: The single-support motion on a 10° incline that rises forward and to the left.

world:
  slope_deg: 10
  uphill_deg: 30
