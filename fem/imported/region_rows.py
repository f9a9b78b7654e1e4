"""What a row says of the region in which its crack lies: its border, and the beams in it."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...meshing.mesh import distance_to_line
from ...model.arrays import Flags, Floats
from ...model.errors import AnalysisError
from ...model.imported.region import DeckRegion
from ...model.results import OUTSIDE_WARNING, TipResult
from .beam_pieces import BeamPieces

_NOISE = 1e-3
_SLIGHT_OFFSET = 0.002
_FACETS = math.cos(math.radians(40))


def _distances(region: DeckRegion, edges: Flags, point: Floats) -> Floats:
    start, end = region.table.points[region.table.edges[edges, :2].T]
    return distance_to_line(point, start, end)


def check_room(region: DeckRegion, tips: Sequence[Floats], start: Floats) -> None:
    """Refuse a turning crack that has come within an element of the border of the region's core."""
    if (core := region.core) is None:
        return
    inner = region.table.points[region.table.nodes_of(core.inside)]
    for tip in tips:
        gaps = _distances(region, core.border, tip) / region.table.lengths[core.border]
        to_any = np.linalg.norm(region.table.points - tip, axis=1).min()
        if gaps.min() < 0.7 or np.linalg.norm(inner - tip, axis=1).min() > to_any:
            size = 2 * math.dist(tip, start) + 3 * region.table.lengths[core.border].max()
            raise AnalysisError(
                "the crack has come near the border of the region that is remeshed; to follow it "
                f"further, set geometry.region_size to {float(f'{size:.2g}'):g} mm or more"
            )


def _leading_mode(row: TipResult) -> str:
    """The column that `Y_error` is of: Y, unless that is nothing but noise beside another mode."""
    modes = (name for name in ("Y", "Y_II", "Y_bending") if name in row.values)
    largest = max(modes, key=lambda name: abs(row.values[name]))
    return "Y" if abs(row.values["Y"]) > _NOISE * abs(row.values[largest]) else largest


def without_noise(row: TipResult, coarser: TipResult, least: float) -> TipResult:
    """A deck's rounded numbers never leave Y exactly zero, where its error would mean nothing."""
    if (name := _leading_mode(row)) == "Y" or not row.values["Y"]:
        return row
    error = max(abs(coarser.values[name] / row.values[name] - 1), least)
    return replace(row, values={**row.values, "Y_error": error})


def with_border_error(
    region: DeckRegion, row: TipResult, tip: Floats, full: TipResult, core: TipResult
) -> TipResult:
    """From Y on one mesh, with the region's outer layers refined and as the deck has them.

    The error falls at least as fast as 1 over the border's distance from the tip.
    """
    assert region.core is not None
    far, near = (_distances(region, own.border, tip).min() for own in (region, region.core))
    factor = max(1.0, near / max(far - near, 0.05 * far))
    values = dict(row.values)

    def error(name: str) -> float:
        change = abs(full.values[name] - core.values[name])
        return float(factor * change / max(abs(values[name]), 1e-300))

    values["Y_error_border"] = error(_leading_mode(row))
    values["Y_error"] += values["Y_error_border"]
    if "Y_bending_error" in values:
        values["Y_bending_error"] += error("Y_bending")
    return replace(row, values=values)


def with_beams(beams: BeamPieces, choice: str | None, row: TipResult, tip: Floats) -> TipResult:
    """With how many beams the crack has crossed, and what became of them."""
    crossed, is_intact = beams.crossed, choice == "intact"
    counts = {
        "beams_severed": len(crossed) * (not is_intact),
        "beams_intact": len(crossed) * is_intact,
    }
    warnings = []
    if len(crossed) and choice is None:
        warnings.append(
            f"the crack has severed beam {', '.join(map(str, np.unique(crossed)))}; "
            'geometry.crossed_beams = "intact" lets it pass under'
        )
    doubts = {own.doubt: n for n, own in zip(crossed, beams.bridges, strict=True) if is_intact}
    warnings += [
        f"beam {number}, which bridges the crack, {doubt}; model that stiffener as shells"
        for doubt, number in doubts.items()
        if doubt
    ]
    number, distance, area = beams.nearness(tip)
    if distance < math.sqrt(area):
        warnings.append(
            f"this tip is close to beam {number}, whose whole section acts on one line of the "
            "plating, so Y may be off by 10% or more; model that stiffener as shells"
        )
    return replace(row, values={**row.values, **counts}, warnings=(*row.warnings, *warnings))


def region_warnings(region: DeckRegion) -> list[str]:
    """Those that every row of a region has."""
    found = [OUTSIDE_WARNING] * bool(region.border.any())
    if len(strays := region.stray_beams):
        found.append(
            f"beam {strays[0]}{f' and {len(strays) - 1} more' * (len(strays) > 1)} near the crack "
            "follow no element edge, so they act at their end nodes only and are never severed"
        )
    if (share := _offset_over_radius(region)) > _SLIGHT_OFFSET:
        found.append(
            "curved plating with a shell offset is given the radius of its nodes, which may move "
            f"Y by {share:.1%}"
        )
    sections = (region.deck.shell_sections[k] for k in np.unique(region.deck.section_of))
    if np.ptp(region.table.points[:, 2]) and not all(section.bends for section in sections):
        found.append("the file's membrane elements round the crack are taken as shells that bend")
    return found


def _offset_over_radius(region: DeckRegion) -> float:
    """The greatest, from the angles between facets."""
    if (offsets := region.deck.shell_offsets) is None:
        return 0.0
    table = region.table
    one, other = table.by_edge[:, table.sharers == 2].T.tocsr().indices.reshape(-1, 2).T
    sines = np.linalg.norm(np.cross(table.normals[one], table.normals[other]), axis=1)
    shares = (
        abs(offsets[one])
        * sines
        / np.linalg.norm(table.centres[one] - table.centres[other], axis=1)
    )
    return float(shares[sines**2 < 1 - _FACETS**2].max(initial=0))
