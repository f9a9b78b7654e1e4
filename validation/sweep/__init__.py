"""Running many problems and keeping their results."""
