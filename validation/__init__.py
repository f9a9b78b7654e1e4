"""Sweeps, comparisons, calibration and published studies."""
