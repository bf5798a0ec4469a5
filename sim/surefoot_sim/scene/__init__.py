"""Geometry that engines and pictures share."""
