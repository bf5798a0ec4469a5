"""From an untouched URDF to a robot file, and checks that the robot is fit to run."""
