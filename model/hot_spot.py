"""Where an uncracked body is read for its stress concentration."""

from dataclasses import dataclass

from .structure import Line, Vector


@dataclass(frozen=True)
class HotSpot:
    """A corner, and the line along which stress is extrapolated back to it."""

    name: str
    plate: str
    """The name of the plate that is read; its thickness is the t of the extrapolation."""
    line: Line
    """From the corner, as far as stress is to be tabulated."""
    direction: Vector = (1.0, 0.0, 0.0)
    """That of the normal stress which is read."""
