"""Quadratic programs: the problem, its solvers and its relaxation. Nothing here knows of robots."""
