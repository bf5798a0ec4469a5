"""What the engine simulates and the controller is not told."""
