"""Closed-form methods on NumPy arrays."""
