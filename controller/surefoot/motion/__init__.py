"""A scenario's motion: planned for the robot, and played."""
