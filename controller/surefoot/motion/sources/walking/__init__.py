"""Walking that is planned as it goes. Start at source.py."""
