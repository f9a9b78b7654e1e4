"""Probability of failure."""
