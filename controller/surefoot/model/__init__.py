"""The robot: its description, its rigid-body terms and its state."""
