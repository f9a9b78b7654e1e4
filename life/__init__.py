"""Crack growth, residual strength, S-N life and reliability from any K(a)."""
