version: 1
name: stand
description: "Sway and squat on two feet."
robot:
  version: 1
  name: ""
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
  joints: {}
gains:
  version: 1
  solver: daqp
  max_iterations: null
  tasks:
    com:
      weight: 13.0
      kp: [40.0, 40.0, 150.0]
      kd: null
    pelvis: {weight: 0.4, kp: 100.0, kd: null}
    torso:
      weight: [0.9, 0.9, 3.0]
      kp: 100.0
      kd: null
    swing_foot:
      weight: [1.5, 1.5, 2.0, 1.0, 1.0, 1.0]
      kp: 400.0
      kd: null
    hand:
      weight: [3.0, 3.0, 3.0, 1.0, 1.0, 1.0]
      kp: 200.0
      kd: null
    posture: {weight: 0.28, kp: 32.0, kd: null}
    angular_momentum: {weight: 4.0, kp: 0.0, kd: 5.0}
  contact: {damping: 30.0, ramp: 0.15, min_force: 0.05, max_force: 3.0, regularisation: 0.003}
  cone: {rows: full, friction_model: inner, sole_margin: 0.08}
  yaw_law: {weight: 400.0, target: tau_safe, dead_band: 0.5, release_time: 1.0}
  reflex: {weight: 30.0, gain: 3.4, rate: 13.0, reach: 0.86}
  limits: {braking: 40.0, horizon: 0.015}
duration: 0.02
speed: 1.0
seed: 0
reference_height: 0.78
phases: []
motion:
  com:
    waypoints:
    - {xyz: null, rpy_deg: null, sole: null, joints: null, over: null, absolute: false, at: 4.0}
    - xyz: [0.0, 0.0, -0.08]
      rpy_deg: null
      sole: null
      joints: null
      over: null
      absolute: false
      at: 5.5
    - xyz: [0.0, 0.0, 0.0]
      rpy_deg: null
      sole: null
      joints: null
      over: null
      absolute: false
      at: 7.0
    oscillations:
    - xyz: null
      rpy_deg: null
      sole: [0.0, 0.55]
      joints: null
      frequency: 0.5
      phase_deg: 0.0
      start: 0.3
      stop: 4.3
      fade: 1.0
    - xyz: null
      rpy_deg: null
      sole: [0.2, 0.0]
      joints: null
      frequency: 0.5
      phase_deg: 90.0
      start: 0.3
      stop: 4.3
      fade: 1.0
path: null
walk: null
world:
  engine: pybullet
  physics_rate: 1000.0
  control_rate: null
  friction: 0.8
  believed_friction: null
  slope_deg: 0.0
  uphill_deg: 0.0
  blocks: []
  pushes: []
  payload: {mass: 0.0, frame: right_hand}
  mass_error: 0.0
  noise: {position: 0.0, velocity: 0.0}
  delay: 0.0
criteria:
  max: {foot_yaw_deg: 0.5, foot_slip_mm: 2.0, foot_tilt_deg: 1.0, com_rms_mm: 10.0, failed_ticks: 0, relaxed_ticks: null,
    stray_touch_s: null, twist_error: null, final_com_error_mm: null, final_speed: null}
  min: {single_support_s: null, foot_lift_mm: null, foot_speed_m_s: null, torso_pitch_deg: null, cop_reach_x: null, cop_reach_y: null,
    com_outside_mm: null, steps: null}
