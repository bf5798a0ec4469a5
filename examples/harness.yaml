# Run: surefoot run examples/harness.yaml [--robot my.yaml]
version: 1
description: A supervisor takes a worn robot from a harness to a walk, to a kick, and back into the harness.
duration: 28

supervisor:
  - {at: 0, do: start}
  - {at: 8, do: walk, forward: 0.3}
  - {at: 12, do: play, motion: kick}

world:
  hardware: worn
  harness:
    - {at: 3, lift: 0.05}
    - {at: 6, lift: -0.06}
    - {at: 6.5, lift: -0.15}
    - {at: 24, lift: -0.15}
    - {at: 27, lift: 0.1}

criteria:
  max: {foot_yaw_deg: null, foot_slip_mm: null, foot_tilt_deg: null, com_rms_mm: 30}
  min: {steps: 8, foot_speed_m_s: 1.5}
