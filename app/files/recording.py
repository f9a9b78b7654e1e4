"""One channel of a measured record, from its samples in any file to its counted cycles."""

import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ...life.counting import EXACT_SAMPLES, RecordCounter
from ...life.loading import Spectrum
from ...life.loading_keys import LoadingKeys, record_units
from ...life.long_term import shifted
from ...life.origin import Facts, Origin
from ...model.arrays import Floats
from ...model.case import plain_key
from ...model.errors import InputError, InputWarning
from .no_data import no_data
from .record_times import Timeline

STRESS_NAMES = ("stress", "nominal stress", "sigma")
_NOT_STRESS = {
    "strain": r"strain|dehnung|d[eé]formation|^eps"
    r"|(?:^|_)(?:[u\N{MICRO SIGN}\N{GREEK SMALL LETTER MU}]e|ueps)$"
    r"|\N{GREEK SMALL LETTER EPSILON}|应变|ひずみ|변형률",
    "force": r"force|load|kraft|^[fp]$|(?:^|_)(?:[km]n|kgf|lbf|kips?|tonnes?)$|载荷|荷重|하중",
    "moment": r"moment|torque|^vbm$|(?:^|_)[km]?n[.*]?m$",
    "displacement": r"displacement|deflection|stroke|^mm$",
    "acceleration": r"accel",
    "voltage": r"volt|(?:^|_)m?v(?:/v)?$",
    "pressure": r"pressure",
    "temperature": r"^temp",
}
_LEAST_PEAK, _MOST_PEAK = 0.05, 5e3
"""MPa: a history with no unit whose largest value is outside these is hardly in MPa."""
_MOST_SORTED = 10_000_000
MOST_IN_ORDER = 2_000_000
"""The samples of which every cycle can be kept, for retardation."""


class Piece(NamedTuple):
    """Consecutive samples as the file has them, NaN where one is missing."""

    values: Floats
    times: Floats | None
    rows: Sequence[int]
    """The line or the number of each in the file."""


@dataclass(frozen=True)
class Recording:
    """A channel that can be read in pieces, as often as is needed."""

    name: str
    heading: str
    unit: str | None
    """As the file states it."""
    pieces: Callable[[], Iterator[Piece]]
    seconds: float | None = None
    """In one unit of its times."""
    sample_rate: float | None = None
    unit_variable: str | None = None
    """A variable of the file that seems to hold units, and is not read."""
    header_line: int | None = None
    """None in a file without lines."""
    screened: bool = False
    """Whether its marks for no data are left out already."""

    def place(self, row: int | None) -> str:
        """The file and a row of it, for a message."""
        return f"{self.name}, {'sample' if self.header_line is None else 'line'} {row}"


@dataclass
class _Tally:
    """What one pass over a recording has seen."""

    counter: RecordCounter
    timeline: Timeline = field(default_factory=Timeline)
    missing: int = 0
    first_missing: int | None = None
    peak: float = 0.0
    """The sample of the largest size, as the file has it."""
    peak_row: int | None = None


def count_recording(
    recording: Recording, keys: LoadingKeys, youngs_modulus: float, in_order: bool = False
) -> Spectrum:
    """The rainflow count of a recording in MPa. `in_order` keeps each cycle, at its peak."""
    factor, unit = _megapascals(recording, keys.history_unit, youngs_modulus)
    tally = _tally(recording, recording.pieces(), factor, in_order)
    if (row := tally.timeline.first_backwards) is not None:
        where = f"{recording.place(row)}: time runs backwards here"
        if tally.counter.samples > _MOST_SORTED:
            _warn(f"{where}. The record is too long to sort, and is read in the order of the file.")
        elif pieces := _sorted_by_time(recording):
            tally = _tally(recording, pieces, factor, in_order)
            _warn(f"{where}, so the rows were sorted by time.")
        else:
            _warn(
                f"{where}, and some times occur twice, as when records are joined. The rows are "
                "read in the order of the file."
            )
    if not tally.counter.samples:
        problem = f"the channel '{recording.heading}' holds no samples"
        raise InputError(recording.name, problem, "Choose another with fatigue.history_column")
    header = recording.place(recording.header_line) if recording.header_line else recording.name
    at_peak = f"{recording.place(tally.peak_row)}, column '{recording.heading}'"
    warn_unless_stress_like(header, recording.heading, bool(unit), at_peak, tally.peak * factor)
    spectrum, samples = tally.counter.spectrum(by_peak=in_order), tally.counter.samples
    shift = None if keys.mean_stress is None else keys.mean_stress - tally.counter.mean
    duration = _duration(recording, tally, keys.history_sample_rate)
    from_strain = unit is not None and factor != record_units(0.0).factor(unit)
    facts: Facts = {
        "channel": recording.heading,
        "samples": samples,
        "missing samples": tally.missing or None,
        "unit": unit,
        "E (MPa)": youngs_modulus if from_strain else None,
        "added to S (MPa)": shift,
        "recorded time (s)": duration,
    }
    period = None if duration is None else duration / float(spectrum.cycles.sum())
    notes = list(_gap_warnings(recording, tally))
    origin = Origin(period, spectrum.origin.binned, from_strain, facts, warnings=notes)
    return replace(spectrum if shift is None else shifted(spectrum, shift), origin=origin)


def _megapascals(
    recording: Recording, stated: str | None, youngs_modulus: float
) -> tuple[float, str | None]:
    """The MPa in one unit of the channel, and that unit if anything names it."""
    if recording.unit_variable and not (recording.unit or stated):
        problem = f"{recording.name} seems to give units in '{recording.unit_variable}'"
        remedy = 'That is not read. State the unit of the channel here, such as "MPa"'
        raise InputError("fatigue.history_unit", problem, remedy)
    units = record_units(youngs_modulus)
    try:
        factors = {units.factor(unit) for unit in (recording.unit, stated) if unit}
    except InputError as error:
        where = f"{recording.name}, column '{recording.heading}'"
        raise InputError(where, error.problem, error.remedy) from None
    if len(factors) > 1:
        problem = f"{recording.name} says that '{recording.heading}' is in {recording.unit}"
        raise InputError("fatigue.history_unit", problem, "Remove this key, or correct the file")
    return max(factors, default=1.0), recording.unit or stated


def _tally(recording: Recording, pieces: Iterator[Piece], factor: float, in_order: bool) -> _Tally:
    tally = _Tally(RecordCounter(MOST_IN_ORDER if in_order else EXACT_SAMPLES))
    for values, times, rows in pieces:
        if not values.size:
            continue
        if times is not None:
            tally.timeline.add(times, rows)
        size = np.abs(values)
        missing = None
        if not size.max() < 999:  # NaN too; every mark for no data is at least so large
            missing = ~np.isfinite(values)
            if not recording.screened:
                missing |= no_data(values, is_measured=True, usual=abs(tally.peak))
            size[missing] = 0.0
        if size[at := int(size.argmax())] > abs(tally.peak):
            tally.peak, tally.peak_row = float(values[at]), rows[at]
        if missing is not None and missing.any():
            tally.first_missing = tally.first_missing or rows[int(missing.argmax())]
            tally.missing += int(missing.sum())
            values = values[~missing]
        tally.counter.add(values if factor == 1 else values * factor)
        if in_order and tally.counter.samples > MOST_IN_ORDER:
            raise InputError(
                "fatigue.retardation",
                f"it follows every cycle, and {recording.name} has over {MOST_IN_ORDER:,} samples",
                "Give a typical part of the record, or only its peaks and valleys",
            )
    return tally


def _sorted_by_time(recording: Recording) -> Iterator[Piece] | None:
    """All of a recording in order of time; None if a time occurs twice."""
    with warnings.catch_warnings(action="ignore"):  # they have been given
        parts = zip(*recording.pieces(), strict=True)
    values, times, rows = (np.concatenate(part) for part in parts)
    order = np.argsort(times)
    if not np.all(np.diff(times[order]) > 0):
        return None
    return iter([Piece(values[order], times[order], rows[order].tolist())])


def _duration(recording: Recording, tally: _Tally, stated_rate: float | None) -> float | None:
    """The seconds that the samples cover, without gaps."""
    samples, rate = tally.counter.samples, recording.sample_rate
    if recording.seconds is not None and tally.timeline.recorded:
        rate = (samples + tally.missing) / (tally.timeline.recorded * recording.seconds)
    if rate and stated_rate and abs(rate / stated_rate - 1) > 0.02:
        problem = f"the times in {recording.name} give {rate:.4g} samples a second"
        raise InputError("fatigue.history_sample_rate", problem, "Remove it, or correct the file")
    rate = stated_rate or rate
    return samples / rate if rate else None


def _gap_warnings(recording: Recording, tally: _Tally) -> Iterator[str]:
    joined = "The record is joined there: any cycles and extremes that it missed are not counted."
    if tally.missing:
        yield (
            f"{recording.place(tally.first_missing)}: '{recording.heading}' has no data here, and "
            f"lacks {tally.missing:,} of its {tally.missing + tally.counter.samples:,} samples. "
            f"{joined}"
        )
    if (line := tally.timeline).gaps:
        gaps = "1 gap takes" if line.gaps == 1 else f"{line.gaps:,} gaps take"
        yield (
            f"{recording.place(line.first_gap)}: time jumps here; {gaps} "
            f"{100 * line.lost / (line.lost + line.recorded):.3g}% of the record's span. {joined}"
        )


def warn_unless_stress_like(
    header: str, heading: str, has_unit: bool, at_peak: str, peak: float
) -> None:
    """Warn if a heading or the largest value suggests that a channel is not a stress in MPa.

    `header` and `at_peak` are the places of those two in the file.
    """
    name = plain_key(heading)
    kinds = (kind for kind, words in _NOT_STRESS.items() if re.search(words, name))
    as_strain = 'For a history of strain, give its unit, as in history_unit = "microstrain".'
    if not has_unit and "stress" not in name and (kind := next(kinds, None)):
        _warn(
            f"{header}: the column '{heading}' looks like a {kind}, and is read as stress in MPa. "
            "Convert it, or give the MPa for one unit of it as fatigue.stress_factor."
            + f" {as_strain}"
            * (kind == "strain")
        )
    elif abs(peak) > _MOST_PEAK:
        _warn(
            f"{at_peak}: {peak:g} MPa is more than any metal bears. "
            "Check for a faulty sample, or put the unit in the heading, as in 'stress (Pa)'."
        )
    elif not has_unit and 0 < abs(peak) < _LEAST_PEAK:
        _warn(
            f"{at_peak}: the largest value is {peak:g}, which is read as MPa. If these are "
            f"strains, convert them, or give Young's modulus as fatigue.stress_factor. {as_strain}"
        )


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)
