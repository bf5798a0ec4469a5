version: 1
extends: hrp4_class
name: geared
joints:
  left_knee: {rotor_inertia: 0.05, friction: 0.5, damping: 0.1}
  right_knee: {rotor_inertia: 0.05, friction: 0.5, damping: 0.1}
collision:
  shapes:
    head: [{start: [0, 0, 0.12], radius: 0.11}]
  ignore: [[left_hand, right_hand]]
