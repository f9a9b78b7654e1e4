"""Stress intensity factors, fatigue life and reliability of cracked ship structure."""
