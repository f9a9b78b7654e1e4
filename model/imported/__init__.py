"""A mesh that the user brings: reading it, checking it, and following its crack."""
