"""Where things stand in a task's tables, which have a column for each of its rows."""

# Terms. WANTED is what jacobian q̈ should be, COST multiplies the squared residual, and STRAINED is 0 or 1.
ERROR, VELOCITY_ERROR, FEEDFORWARD, DRIFT, WANTED, COST, STRAINED = range(7)
# Gains. The last four are the bounds of a task that yields to balance.
WEIGHT, KP, SCALE, LEASH, EFFORT, SAFE_WEIGHT, CAP = range(7)
