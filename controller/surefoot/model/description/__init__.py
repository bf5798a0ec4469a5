"""One repaired robot description, shared by the controller and every engine."""
