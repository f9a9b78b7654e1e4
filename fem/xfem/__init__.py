"""The fixed-grid extended finite element method."""
