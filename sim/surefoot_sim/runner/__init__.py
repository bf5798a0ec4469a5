"""Running a scenario: the loop, its record and its folder."""
