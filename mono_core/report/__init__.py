"""Labelled results: their attributes, their reports and their plots."""
