"""The controller, and everything that fills its QP."""
