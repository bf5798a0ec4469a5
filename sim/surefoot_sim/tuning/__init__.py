"""Automatic tuning of gains."""
