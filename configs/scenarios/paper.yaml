version: 1
description: The paper's experiment. Eleven postures on the left foot, timed optimally under the wrench cone.

world:
  friction: 0.8

# As in the paper: the centre of mass goes forward (pitch); the arms extend and the right one moves alone (roll);
# the chest rocks (yaw); and throughout, the waist goes round an ellipse, back and forth, up and down (friction).
path:
  support: left_foot
  sole_scale: 0.45
  friction: 0.4
  postures:
    - com: {over: [left_foot], xyz: [0, 0, -0.03]}
      right_foot: {xyz: [0, -0.03, 0.1]}
      pelvis: {rpy_deg: [0, 0, 0]}
      torso: {rpy_deg: [0, 0, 0]}
      left_arm: {rpy_deg: [10, 0, 0]}
      right_arm: {rpy_deg: [-10, 0, 0]}
    - com: {xyz: [0.035, 0, -0.06]}
      torso: {rpy_deg: [0, 15, 0]}
      right_foot: {xyz: [-0.1, -0.03, 0.12]}
    - com: {xyz: [0, 0, -0.09]}
      left_arm: {rpy_deg: [10, -50, 0]}
      right_arm: {rpy_deg: [-10, -50, 0]}
    - com: {xyz: [-0.03, 0, -0.06]}
      torso: {rpy_deg: [0, 0, 0]}
      right_foot: {xyz: [0.05, -0.03, 0.12]}
      left_arm: {rpy_deg: [40, -20, 0]}
      right_arm: {rpy_deg: [-40, -20, 0]}
    - com: {xyz: [0, 0.016, -0.025]}
      left_arm: {rpy_deg: [70, 0, 0]}
      right_arm: {rpy_deg: [-70, 0, 0]}
    - com: {xyz: [0.012, -0.016, -0.06]}
      right_arm: {rpy_deg: [-15, 0, 0]}
    - com: {xyz: [0, 0.016, -0.09]}
      torso: {rpy_deg: [0, -5, 0]}
      right_arm: {rpy_deg: [-85, 0, 0]}
    - com: {xyz: [-0.03, -0.012, -0.06]}
      torso: {rpy_deg: [0, 20, 20]}
      right_arm: {rpy_deg: [-15, -45, 0]}
    - com: {xyz: [0, 0.012, -0.025]}
      torso: {rpy_deg: [0, -5, -20]}
      right_arm: {rpy_deg: [-85, 15, 0]}
    - com: {xyz: [0.03, 0, -0.06]}
      torso: {rpy_deg: [0, 15, 0]}
      right_foot: {xyz: [-0.05, -0.03, 0.12]}
      left_arm: {rpy_deg: [40, 0, 0]}
      right_arm: {rpy_deg: [-40, 0, 0]}
    - com: {xyz: [0, 0, -0.06]}
      torso: {rpy_deg: [0, 0, 0]}
      right_foot: {xyz: [0, -0.03, 0.1]}
      left_arm: {rpy_deg: [10, 0, 0]}
      right_arm: {rpy_deg: [-10, 0, 0]}
