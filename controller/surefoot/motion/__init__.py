"""Motions: sources that give references, and the driver that applies them to a controller."""
