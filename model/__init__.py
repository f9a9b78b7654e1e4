"""Frozen descriptions of problems and results, in mm, N, MPa and degrees."""
