"""From a scenario's motion to a target for each task on each tick."""
