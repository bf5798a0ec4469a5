version: 1
name: first_steps
description: ""
robot:
  version: 1
  name: geared
  urdf: "package://surefoot/models/hrp4_class.urdf"
  package_dirs: []
  contacts:
    left_foot:
      link: left_foot
      xyz: [0.0, 0.0, -0.09]
      rpy: [0.0, 0.0, 0.0]
      half_length: 0.112
      half_width: 0.065
      friction: 0.7
    right_foot:
      link: right_foot
      xyz: [0.0, 0.0, -0.09]
      rpy: [0.0, 0.0, 0.0]
      half_length: 0.112
      half_width: 0.065
      friction: 0.7
  pads:
    left_hand:
      link: left_hand
      xyz: [0.0, -0.015, -0.06]
      rpy: [-1.5707963, 1.5707963, 0.0]
      half_length: 0.04
      half_width: 0.035
      friction: 0.7
    right_hand:
      link: right_hand
      xyz: [0.0, 0.015, -0.06]
      rpy: [1.5707963, 1.5707963, 0.0]
      half_length: 0.04
      half_width: 0.035
      friction: 0.7
  roles: {torso: torso, pelvis: null, left_hand: left_hand, right_hand: right_hand}
  home: {left_hip_pitch: -0.39, left_knee: 0.75, left_ankle_pitch: -0.36, right_hip_pitch: -0.39, right_knee: 0.75, right_ankle_pitch: -0.36,
    left_shoulder_pitch: 0.15, left_shoulder_roll: 0.3, left_elbow: -0.6, right_shoulder_pitch: 0.15, right_shoulder_roll: -0.3,
    right_elbow: -0.6}
  locked: {left_fingers: 0.0, left_thumb: 0.0, right_fingers: 0.0, right_thumb: 0.0}
  joints:
    left_knee: {lower: null, upper: null, effort: null, velocity: null, rotor_inertia: 0.05, damping: 0.1, friction: 0.5}
    right_knee: {lower: null, upper: null, effort: null, velocity: null, rotor_inertia: 0.05, damping: 0.1, friction: 0.5}
  collision:
    shapes:
      head:
      - start: [0.0, 0.0, 0.12]
        end: null
        radius: 0.11
    ignore:
    - [left_hand, right_hand]
    pairs: []
gains:
  version: 1
  solver: daqp
  max_iterations: null
  budget: 3000
  balance_first: true
  tasks:
    com:
      weight: 13.0
      kp: [40.0, 40.0, 150.0]
      kd: null
      priority: 0
    pelvis: {weight: 0.4, kp: 100.0, kd: null, priority: 0, axes: reference}
    torso:
      weight: [0.9, 0.9, 3.0]
      kp: 100.0
      kd: null
      priority: 0
      axes: reference
    swing_foot:
      weight: [1.5, 1.5, 2.0, 1.0, 1.0, 1.0]
      kp: 400.0
      kd: null
      priority: 0
      axes: reference
    hand:
      weight: [3.0, 3.0, 3.0, 1.0, 1.0, 1.0]
      kp: 200.0
      kd: null
      priority: 0
      axes: reference
    posture: {weight: 0.28, kp: 32.0, kd: null, priority: 0}
    angular_momentum: {weight: 4.0, kp: 0.0, kd: 5.0, priority: 0}
  contact: {damping: 30.0, ramp: 0.15, min_force: 0.05, max_force: 3.0, regularisation: 0.003}
  cone: {rows: full, friction_model: inner, sole_margin: 0.08}
  yaw_law: {weight: 400.0, target: tau_safe, dead_band: 0.5, release_time: 1.0}
  grip: {learn: true}
  observer: {rate: 4.0}
  reflex: {weight: 30.0, gain: 3.4, rate: 13.0, reach: 0.86, usable_support: true}
  limits: {braking: 40.0, horizon: 0.015}
  collision: {avoid: true, margin: 0.012}
duration: 1.4
speed: 1.0
seed: 3
reference_height: 0.78
fit: true
phases: []
motion:
  left_arm:
    waypoints:
    - xyz: null
      rpy_deg: [0.0, -20.0, 0.0]
      sole: null
      joints: null
      over: null
      absolute: false
      at: 1.0
    oscillations: []
    reference: null
path: null
walk:
  footsteps: []
  adapt: false
  velocities:
  - {at: 0.0, forward: 0.2, left: 0.0, turn: 0.0}
  single_support: null
  double_support: null
  clearance: null
  crouch: null
  pause: 1.0
world:
  engine: pybullet
  hardware: drives
  physics_rate: 1000.0
  control_rate: 500.0
  friction: 0.8
  believed_friction: null
  slope_deg: 0.0
  uphill_deg: 0.0
  blocks: []
  patches:
  - centre: [1.0, 0.0]
    size: [0.5, 1.0]
    friction: 0.5
  pushes: []
  payload: {mass: 0.0, frame: right_hand}
  loads:
  - frame: right_hand
    mass: 0.5
    force: [0.0, 0.0, 0.0]
    torque: [0.0, 0.0, 0.0]
    at: 0.2
    until: null
    known: true
  mass_error: 0.1
  noise: {position: 0.0, velocity: 0.0}
  sensors: {wrenches: false, wrench_noise: 0.0, imu: pelvis, encoder_bits: 14, velocity_noise: 0.02, gyro: 0.005, accelerometer: 0.05,
    attitude_error_deg: 0.5}
  motors: {friction: 0.02, rotor_inertia: 0.002, uncertainty: 0.3, torque_error: 0.05}
  delay: 0.004
criteria:
  max: {foot_yaw_deg: 1.0, foot_slip_mm: 5.0, foot_tilt_deg: 1.5, com_rms_mm: 20.0, failed_ticks: 0, relaxed_ticks: null,
    stray_touch_s: null, stubs: 0.0, velocity_error: null, twist_error: null, final_com_error_mm: null, final_speed: null}
  min: {single_support_s: null, foot_lift_mm: null, foot_speed_m_s: null, torso_pitch_deg: null, cop_reach_x: null, cop_reach_y: null,
    com_outside_mm: null, steps: 1.0}
