"""What stands between a robot's sensors and motors, and the controller."""
