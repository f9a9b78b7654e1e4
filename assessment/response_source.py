"""The source of K for a life with a static load, contact or large displacements."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..life.body import Body, Curve, CurveBody, MixedModeCurve
from ..life.response import Response, ResponseCurve, StressLevels
from ..model.arrays import Floats
from ..model.curve import SplinePiece
from ..model.errors import InputError
from ..model.problem import Problem
from ..model.profile_breakpoints import profile_breakpoints
from ..sweep.adaptive import Sample
from .modes import BENDING, LEAD, OTHER, TIP_RATIO, sample_of
from .path import Path
from .responses import Buckles, Groups, Responder, response_of
from .source import KSource, LengthRange, leading_tips
from .static_load import KEY, ligament_stress
from .tracing import TOLERANCES, Trace, fine_grid

_BUCKLING_PRECISION = 0.01
"""Of the crack length at which the body buckles."""


def response_source(
    path: Path, responder: Responder, reach: LengthRange, cyclic: KSource | None = None
) -> KSource:
    """K along a path by finite elements: all of it, or the static part beside a `cyclic` source."""
    point = responder.point
    initial, accuracy = point.crack.length, point.problem.analysis.draft_or_finer
    path = replace(path, end=min(path.end, reach.end))
    if cyclic is not None:
        path = replace(path, end=min(path.end, float(cyclic.body.largest[0])))
    path, notes = _within_profile(path, responder)
    tracer, buckles_at = _Tracer(path, responder), math.inf
    while True:
        try:
            for trace in tracer.traces():
                body = tracer.body(trace, cyclic, buckles_at)
                if body.largest[0] > initial and reach.enough(body):
                    break
            break
        except Buckles as found:
            buckles_at = tracer.last_stable(found.length)
            if buckles_at <= path.start:
                raise Buckles(path.start) from None
            tracer.path = replace(path, end=buckles_at)
    if cyclic is not None:
        words = cyclic.words
        if responder.problems(point.problem):
            words += f", with the static K from finite elements ({accuracy})"
        return replace(cyclic, body=body, words=words, end_notes=notes)
    analysis = point.problem.analysis
    theory = ["large displacements"] * analysis.large_displacement + ["contact"] * analysis.contact
    words = f"finite elements ({', '.join([accuracy, *theory])})"
    solved = {a: float(body.curves[LEAD](a)) for a in trace.solved}
    return KSource(body, (initial,), words, solved, samples=tracer.samples(trace), end_notes=notes)


def _within_profile(path: Path, responder: Responder) -> tuple[Path, tuple[str, ...]]:
    """The path as far as the static load's profile covers it, with that profile's breakpoints."""
    responder.problems(path.shape(responder.point.crack.length))
    low, high, notes = responder.point.crack.length, path.end, ()

    def covers(length: float) -> bool:
        try:
            responder.problems(path.shape(length))
        except InputError as error:
            if not error.key.endswith("profile"):
                raise
            return False
        return True

    if not covers(high):
        while high - low > 1e-5 * high:
            middle = (low + high) / 2
            low, high = (middle, high) if covers(middle) else (low, middle)
        path = replace(path, end=low * (1 - 1e-5))
        note = f"{KEY}.profile covers cracks up to {low:.4g} mm, and K is not known beyond."
        return _with_breakpoints(path, responder), (note,)
    return _with_breakpoints(path, responder), notes


def _with_breakpoints(path: Path, responder: Responder) -> Path:
    problems = responder.problems(path.shape(path.end)).values()
    return replace(
        path,
        load_breakpoints=(
            *path.load_breakpoints,
            *(a for one in problems for a in profile_breakpoints(one)),
        ),
    )


class _Tracer:
    """Chooses crack lengths for a `Responder`, and joins its tables by splines."""

    def __init__(self, path: Path, responder: Responder) -> None:
        self.path, self.responder = path, responder
        self.tables: dict[float, Floats] = {}

    def traces(self) -> Iterator[Trace]:
        tolerance = TOLERANCES[self.responder.point.problem.analysis.draft_or_finer]
        return self.path.traces(self.path.end, tolerance, self._sample)

    def last_stable(self, buckled: float) -> float:
        """The longest crack below one that buckles, with which the body carries the loading."""
        stable = max((a for a in self.tables if a < buckled), default=self.path.start)
        if stable not in self.tables and (buckled <= stable or not self._is_stable(stable)):
            return 0.0
        while buckled > stable * (1 + _BUCKLING_PRECISION):
            middle = float(f"{math.sqrt(stable * buckled):.9g}")
            stable, buckled = (middle, buckled) if self._is_stable(middle) else (stable, middle)
        return stable

    def samples(self, trace: Trace) -> dict[float, Sample]:
        """What the warnings need to know at each length."""
        found: dict[float, Sample] = {}
        for length in trace.samples:
            shaped, table = self.path.shape(length), self.tables[length]
            known: dict[Hashable, float] = {}
            if rows := self.responder.rows.get(length):
                tips = {tip: rows[tip] for tip in leading_tips(shaped)}
                known |= sample_of(shaped, tips, 1.0, self.path.other_tip)
            response = response_of(self.responder.levels, table[..., None])
            factor = self.responder.point.fatigue.static_factor
            faces = response.scaled(1.0, factor, factor).faces(
                max(self.responder.extremes, key=abs)
            )
            by_tip = np.array([k[0, 0] for k, _ in faces]).reshape(-1, 2).max(axis=1).clip(0)
            known[TIP_RATIO] = float(by_tip.min() / by_tip.max()) if by_tip.any() else 1.0
            bends = np.abs(table[:, 0, 0] - table[:, 0, 1]).max()
            known[BENDING] = float(bends) if self.responder.point.fatigue.bending_share else 1.0
            found[length] = known
        return found

    def body(self, trace: Trace, cyclic: KSource | None, buckles_at: float) -> CurveBody:
        responder, fatigue = self.responder, self.responder.point.fatigue
        lengths, tables = self._on_grid(trace)
        table = Curve(lengths, tables)
        places = np.unique([np.linspace(p.lengths[0], p.lengths[-1], 15) for p in trace.pieces])
        hinge = fatigue.collapse == "hinge"
        stresses = [ligament_stress(self.path.shape(a), fatigue.static_load, hinge) for a in places]
        ligament = Curve(places, np.array([(responder.static_stress, s) for s in stresses]))

        def at(sizes: Floats) -> Response:
            own = np.moveaxis(table(sizes[0]), 0, -1)
            found = response_of(responder.levels, own, ligament(sizes[0]).T)
            if cyclic is None:
                return found
            return beside(cyclic.body, sizes, found)

        along = at(lengths[None, :])
        if cyclic is None:
            roles = [LEAD] if self.path.other_tip is None else [LEAD, OTHER]
            curves = dict(zip(roles, self._secant_curves(lengths, along), strict=True))
            body = CurveBody(curves, self.path.ligament)
        else:
            assert isinstance(cyclic.body, CurveBody)
            curves = {tip: one.up_to(lengths[-1]) for tip, one in cyclic.body.curves.items()}
            body = replace(cyclic.body, curves=curves)
        marks = [
            *self.path.load_breakpoints,
            *_turning_points(lengths, along, responder.extremes[1]),
        ]
        response = ResponseCurve(at, np.unique(marks), self._stress_span(), buckles_at)
        return replace(body, response=response)

    def _groups(self, problem: Problem) -> Groups:
        other = self.path.other_tip
        leading = [tip for tip in leading_tips(problem) if other is None or tip != other]
        return [leading] if other is None else [leading, [other]]

    def _solve(self, problems: Sequence[Problem]) -> list[Floats]:
        by_length = {one.crack.length: one for one in problems if one.crack}
        new = {a: one for a, one in by_length.items() if a not in self.tables}
        groups = list(map(self._groups, new.values()))
        self.tables.update(zip(new, self.responder.tables([*new.values()], groups), strict=True))
        return [self.tables[a] for a in by_length]

    def _is_stable(self, length: float) -> bool:
        try:
            self._solve([self.path.shape(length)])
        except Buckles:
            return False
        return True

    def _sample(self, problems: Sequence[Problem]) -> Iterable[Sample]:
        """The Y by which lengths are chosen. Each is judged against the size of its whole row."""
        low, high = self.responder.extremes
        levels = self.responder.levels.stresses
        used = [
            k for k, s in enumerate(levels) if not self.responder.follows_stress or low <= s <= high
        ]
        for table in self._solve(problems):
            static = table[-2:] * self.responder.point.fatigue.static_factor / (high - low)
            rows = np.concatenate([table[used], static]).reshape(len(used) + 2, -1)
            rows = rows + 2 * np.sqrt(0.25 + (rows**2).mean(axis=1, keepdims=True))
            yield {LEAD: rows[0, 0], **dict(enumerate(rows.ravel().tolist()))}

    def _on_grid(self, trace: Trace) -> tuple[Floats, Floats]:
        """The splines of every entry on a fine grid, with the length as the first axis."""
        count = max(self.tables[a].shape[2] for a in trace.samples)
        grids, blocks = [], []
        for piece in trace.pieces:
            known = np.array([self.tables[a] for a in piece.lengths.tolist()])
            known = known[:, :, :, np.arange(count) % known.shape[3]]
            grids.append(grid := fine_grid(piece))
            entries = known.reshape(len(known), -1).T
            values = [_spline(piece, entry)(grid) for entry in entries]
            blocks.append(np.transpose(values).reshape(grid.size, *known.shape[1:]))
        lengths, first = np.unique(np.concatenate(grids), return_index=True)
        tables = np.concatenate(blocks)[first]
        distinct = {tables[:, :, :, face].tobytes(): face for face in reversed(range(count))}
        return lengths, tables[:, :, :, sorted(distinct.values())]  # few, if nothing bends

    def _secant_curves(self, lengths: Floats, along: Response) -> Iterator[Curve]:
        """The Y of the cyclic load at the loading's extremes, for tables, figures and warnings."""
        low, high = self.responder.cyclic_extremes
        positive, negative = (
            np.tensordot(along.levels.weights(stress), along.secants, 1)
            for stress in (max(high, 1e-9), min(low, -1e-9))
        )
        sliding = np.abs(positive[1]).max(axis=0)
        driving = np.hypot(np.maximum(positive[0].max(axis=0), 0.0), sliding)
        for parts in zip(driving, negative[0].min(axis=0), sliding, strict=True):
            yield MixedModeCurve(lengths, *parts)

    def _stress_span(self) -> Callable[[Floats], tuple[Floats, Floats]]:
        levels, limits = self.responder.levels.stresses, self.responder.limits
        ends = min(levels[0], 0.0), max(levels[-1], 0.0)
        if not self.responder.follows_stress:
            ends = -math.inf, math.inf
        lengths = np.array(sorted(self.tables))
        most = np.minimum.accumulate([limits.get(a, math.inf) for a in lengths.tolist()])

        def span(at: Floats) -> tuple[Floats, Floats]:
            # A level at which a body buckles spoils the splines of the lengths before it too.
            limit = most[np.minimum(np.searchsorted(lengths, at) + 1, lengths.size - 1)]
            return np.maximum(ends[0], -limit), np.minimum(ends[1], limit)

        return span


def _spline(piece: SplinePiece, values: Floats) -> Callable[[Floats], Floats]:
    """A spline that follows a value which may pass through zero, or come close to it."""
    size = float(np.median(np.abs(values)) or np.abs(values).max())
    if size == 0:
        return np.zeros_like
    shift = 2 * max(size, -values.min())
    spline = SplinePiece(piece.interval, piece.lengths, (values + shift) / size)
    return lambda lengths: spline(lengths) * size - shift


def _turning_points(lengths: Floats, along: Response, stress: float) -> Iterator[float]:
    """The lengths at which the static K, or that at a stress, has a peak or a dip."""
    highest = np.max([opening for opening, _ in along.faces(stress)], axis=0)
    for k in (*along.static_opening, *highest):
        rising = np.diff(k * np.sqrt(lengths)) > 0
        yield from lengths[1:-1][rising[1:] != rising[:-1]].tolist()


def beside(body: Body, sizes: Floats, static: Response) -> Response:
    """A static load's response with the cyclic K of a body that does not tell its faces apart.

    Each face of the one is paired with each of the other, so the worst pairing counts.
    """
    opening, reverse, sliding = body.modes(sizes)
    faces = np.where(opening > 0, opening, -reverse), np.where(reverse > 0, -reverse, opening)
    count = static.primary.shape[1]
    secant = np.repeat([faces, [sliding, sliding]], count, axis=1)
    primary, secondary = (
        np.tile(part, (1, 2, 1, 1)) for part in (static.primary, static.secondary)
    )
    primary = primary + static.ligament_stress[0] * secant
    secondary = np.broadcast_to(secondary, secant.shape)
    return Response(StressLevels(), secant[None], primary, secondary, static.ligament_stress)
