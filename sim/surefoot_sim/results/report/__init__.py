"""Pages and plots, made from logs alone."""
