"""Capsules around the links, and the search for those that are about to meet."""
