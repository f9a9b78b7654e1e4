"""Two-dimensional welded joints."""
