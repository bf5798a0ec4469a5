"""References for the controller: postures, contact schedules, walking and time-optimal paths."""
