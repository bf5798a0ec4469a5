"""From a harness to a walk and back. Start at supervisor.py."""
