version: 1
name: first_steps
robot: robot.yaml
gains: gains.yaml
duration: 1.4
seed: 3
walk:
  velocities: [{at: 0, forward: 0.2}]
motion:
  left_arm: {waypoints: [{at: 1, rpy_deg: [0, -20, 0]}]}
world:
  hardware: drives
  patches: [{centre: [1, 0], size: [0.5, 1], friction: 0.5}]
  loads: [{frame: right_hand, mass: 0.5, at: 0.2}]
criteria:
  max: {foot_yaw_deg: 1, foot_slip_mm: 5, foot_tilt_deg: 1.5, com_rms_mm: 20, stubs: 0}
  min: {steps: 1}
