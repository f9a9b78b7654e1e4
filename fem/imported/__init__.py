"""K from a mesh that the user brings."""
