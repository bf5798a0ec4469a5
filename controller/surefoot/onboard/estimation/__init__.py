"""From encoders and an IMU to the base's state, and the contacts that touch."""
