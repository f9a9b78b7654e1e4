"""A T section: a flat stiffener on a strip of plate (Liu 2021, chapter 5)."""

from typing import ClassVar

from ..conditions import Crack, Load
from ..structure import Layout, Structure, Vector
from ..units import Length
from .section import Member, Wall
from .stiffened import Stiffened
from .traits import IdealBody


class Tee(Stiffened):
    """A web on the middle of a plate with free long edges, cracked from the top of the web."""

    kind: str = "tee"
    web_thickness: Length
    """Thickness of the web."""
    plate_width: Length
    """The whole width of the plate."""
    plate_thickness: Length
    """Thickness of the plate."""
    length: Length
    """Length of the section, along the load; the crack lies halfway."""

    mirror_normal: ClassVar[Vector | None] = (0.0, 1.0, 0.0)

    def dimensions_as(self, body: IdealBody) -> dict[str, float] | None:
        if body != "T section":
            return None
        return self._values_of(
            "web_depth", "web_thickness", "plate_width", "plate_thickness", "length"
        )

    def crack_limit(self, crack: Crack) -> float:
        return self.web_depth + self.plate_width / 2

    def lay_out(self, crack: Crack | None, load: Load) -> Layout:
        half = self.plate_width / 2
        walls = [
            Wall("web", (0.0, 0.0), (0.0, self.web_depth), self.web_thickness),
            Wall("plate", (-half, 0.0), (half, 0.0), self.plate_thickness),
        ]
        member = Member(walls, -self.length / 2, self.length / 2, "z", mouth=self.web_depth)
        cuts, tips = self.web_crack(crack)
        structure = Structure(member.plates, cuts, tips, member.end_supports(load), symmetric=True)
        return Layout(structure, member.end_loads(load))
