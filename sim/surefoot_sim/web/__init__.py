"""Runs in a browser: live, replayed, or as an offline page."""
