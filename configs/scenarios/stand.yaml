version: 1
description: Sway and squat on two feet.
duration: 8

# Lengths suit a robot whose centre of mass is 0.78 m high, and scale for others.
motion:
  com:
    waypoints:
      - {at: 4.0}
      - {at: 5.5, xyz: [0, 0, -0.08]}
      - {at: 7.0, xyz: [0, 0, 0]}
    oscillations: # `sole` is in half sizes of the sole
      - {sole: [0, 0.55], frequency: 0.5, start: 0.3, stop: 4.3}
      - {sole: [0.2, 0], frequency: 0.5, phase_deg: 90, start: 0.3, stop: 4.3}
