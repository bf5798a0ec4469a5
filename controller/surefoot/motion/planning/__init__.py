"""What motions are planned with: inverse kinematics, retiming, and a walk's DCM and swing."""
