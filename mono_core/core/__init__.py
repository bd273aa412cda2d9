"""Designs, sufficient statistics, estimates and test statistics, on NumPy arrays alone."""
