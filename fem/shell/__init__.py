"""Folded plates: plane stress, plane strain and Reissner-Mindlin shells."""
