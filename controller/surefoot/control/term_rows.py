"""Where things stand in a task's tables, which have a column for each of its rows."""

# Terms. WANTED is what jacobian q̈ should be, and COST multiplies the squared residual.
ERROR, VELOCITY_ERROR, FEEDFORWARD, DRIFT, WANTED, COST = range(6)
# What a task that yields to balance remembers: whether it is held back; for how long it has stood still far from its
# target, in s; the part of the error that it has given up on; and how far a joint is from where friction holds it.
STRAINED, STALLED, FORGONE, STUCK = range(6, 10)
# Gains. The last five are the bounds of a task that yields to balance; SINKING is the most negative error that counts.
WEIGHT, KP, SCALE, SINKING, LEASH, EFFORT, SAFE_WEIGHT, CAP = range(8)
