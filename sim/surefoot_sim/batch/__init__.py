"""Many runs at once, for compare, sweep and tune."""
