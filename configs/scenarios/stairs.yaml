version: 1
description: Up five steps of 18.5 cm with 28 cm treads, and down five more.
reference_height: 0.7856 # the bundled robot's own, so that its stairs are just that size

walk:
  single_support: 0.9
  double_support: 0.3
  footsteps:
    - {foot: right_foot, forward: 0.28, up: 0.185}
    - {foot: left_foot}
    - {foot: right_foot, forward: 0.28, up: 0.185}
    - {foot: left_foot}
    - {foot: right_foot, forward: 0.28, up: 0.185}
    - {foot: left_foot}
    - {foot: right_foot, forward: 0.28, up: 0.185}
    - {foot: left_foot}
    - {foot: right_foot, forward: 0.28, up: 0.185}
    - {foot: left_foot}
    - {foot: right_foot, forward: 0.28, up: -0.185}
    - {foot: left_foot}
    - {foot: right_foot, forward: 0.28, up: -0.185}
    - {foot: left_foot}
    - {foot: right_foot, forward: 0.28, up: -0.185}
    - {foot: left_foot}
    - {foot: right_foot, forward: 0.28, up: -0.185}
    - {foot: left_foot}
    - {foot: right_foot, forward: 0.28, up: -0.185}
    - {foot: left_foot}

world:
  blocks:
    - {centre: [1.4, 0, 0.0925], size: [2.52, 1, 0.185]}
    - {centre: [1.4, 0, 0.2775], size: [1.96, 1, 0.185]}
    - {centre: [1.4, 0, 0.4625], size: [1.4, 1, 0.185]}
    - {centre: [1.4, 0, 0.6475], size: [0.84, 1, 0.185]}
    - {centre: [1.4, 0, 0.8325], size: [0.28, 1, 0.185]}

criteria:
  max: {stubs: 0, stray_touch_s: 0}
  min: {steps: 20, foot_lift_mm: 925}
