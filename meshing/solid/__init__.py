"""Cracked solid meshes."""
