"""Binds the closed forms to the problems they cover: each module lists its `FORMULAE`."""
