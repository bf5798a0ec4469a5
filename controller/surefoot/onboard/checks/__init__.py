"""Naming mistakes of units, axes and wiring from the readings themselves."""
