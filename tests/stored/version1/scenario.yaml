version: 1
description: Written for the first release. Never edit this folder; add another for a new format version.
robot: {extends: robot.yaml, joints: {left_knee: {effort: 200, rotor_inertia: 0.01, damping: 0.1}}}
gains: gains.yaml
walk: {footsteps: [{foot: left_foot, forward: 0.1, left: 0.01, up: 0, turn_deg: 5}]}
motion:
  torso: {waypoints: [{at: 1, rpy_deg: [0, 5, 0]}], oscillations: [{rpy_deg: [0, 0, 5], frequency: 1, stop: 3}]}
world:
  pushes: [{at: 1, strength: 0.2}]
  blocks: [{centre: [2, 0, 0], size: [0.1, 1, 1]}]
  payload: {mass: 0.5, frame: left_hand}
  noise: {position: 0.0001, velocity: 0.001}
criteria: {max: {com_rms_mm: null}, min: {steps: 1}}
