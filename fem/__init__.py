"""Finite elements: assembly, solution and the extraction of K."""
