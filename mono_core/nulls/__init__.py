"""Null distributions. They depend on a design, never on data."""
