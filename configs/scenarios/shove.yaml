version: 1
description: Standing, shoved four ways. Where the ankles and the body's swing are not enough, it steps.
duration: 14

walk:
  velocities: [] # it stands, and steps if it must

# Each is an impulse over the robot's mass, in m/s.
world:
  pushes:
    - {at: 0.5, direction_deg: 0, velocity: 0.7}
    - {at: 3.7, direction_deg: 225, velocity: 0.6}
    - {at: 6.9, direction_deg: 180, velocity: 0.7}
    - {at: 10.1, direction_deg: 90, velocity: 0.45}

# Under such a shove a foot may shift or rock. What counts is to come to rest.
criteria:
  max: {foot_yaw_deg: null, foot_slip_mm: null, foot_tilt_deg: null, com_rms_mm: null, final_com_error_mm: 5, final_speed: 0.05}
  min: {steps: 3}
