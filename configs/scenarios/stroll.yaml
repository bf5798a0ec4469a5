version: 1
description: "Walks where told, choosing its own steps: forward, round a bend, sideways, backward and to a halt."
duration: 21

walk:
  velocities:
    - {at: 0.5, forward: 0.35}
    - {at: 5, forward: 0.2, turn: 0.35}
    - {at: 9.5, left: -0.1}
    - {at: 14, forward: -0.2}
    - {at: 18}

criteria:
  max: {velocity_error: 0.1, stubs: 0, foot_yaw_deg: 1, foot_slip_mm: 5, foot_tilt_deg: 1.5, com_rms_mm: 15}
  min: {steps: 24}
