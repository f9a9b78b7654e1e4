"""The keys that give one loading: those of [fatigue] itself, or of one of its conditions."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated, Literal, Protocol

import numpy as np
from pydantic import AfterValidator, Field

from ..model.description import Description, Word
from ..model.errors import InputError
from ..model.units import STRESS, Dimension, PositiveStress, Stress
from .cycles import Block, LongTermSpectrum, spectrum_of
from .loading import ConstantAmplitude, Loading, Spectrum
from .long_term import SeaState, WaveResponse, mixture, scatter_spectrum

CONSTANT_LOADING = ("max_stress", "min_stress", "stress_range")
REPEATED_LOADINGS = ("blocks", "spectrum", "history", "rainflow_matrix")
"""Those with a number of cycles of their own."""
VARIABLE_LOADINGS = (*REPEATED_LOADINGS, "weibull", "sea_states", "conditions")
_SERVES = {
    "history_column": "history",
    "history_unit": "history",
    "history_sample_rate": "history",
    "matrix_axes": "rainflow_matrix",
    "wave_response": "sea_states",
}
_EPSILON = "\N{GREEK SMALL LETTER EPSILON}"
STRAIN_UNITS = {
    **dict.fromkeys(("microstrain", "um/m", "ue", f"u{_EPSILON}", "ustrain", "ueps"), 1e-6),
    **dict.fromkeys(("millistrain", "mm/m"), 1e-3),
    "%": 1e-2,
    **dict.fromkeys(("strain", "m/m", "mm/mm", "in/in", _EPSILON), 1.0),
}

MatrixAxes = Literal["range-mean", "mean-range", "amplitude-mean", "mean-amplitude", "from-to"]
Blocks = Annotated[tuple[Block, ...], Field(min_length=1)]


def record_units(youngs_modulus: float) -> Dimension:
    """The units of a measured record, each as MPa. Strain is taken as uniaxial and elastic."""
    strains = {unit: size * youngs_modulus for unit, size in STRAIN_UNITS.items()}
    return Dimension("stress or strain", STRESS.units | strains)


RecordUnit = Annotated[str, AfterValidator(lambda unit: record_units(1.0).factor(unit) and unit)]


class LoadingReader(Protocol):
    """Reads the files that a loading names."""

    def blocks(self, name: str) -> Sequence[Block]: ...

    def matrix(self, name: str, axes: str | None) -> Sequence[Block]: ...

    def sea_states(self, name: str) -> Sequence[SeaState]: ...

    def record(self, keys: "LoadingKeys") -> Spectrum: ...


class LoadingKeys(Description):
    """Cycles of nominal stress."""

    max_stress: Stress | None = None
    """The highest nominal stress of a cycle of constant amplitude."""
    min_stress: Stress | None = None
    """The lowest nominal stress of a cycle of constant amplitude."""
    stress_range: PositiveStress | None = None
    """The range of a cycle of constant amplitude. Any two of `max_stress`, `min_stress`,
    `stress_range`, `stress_ratio` and `mean_stress` describe the cycle."""
    stress_ratio: Annotated[float, Field(lt=1)] | None = None
    """R, the lowest stress of a cycle over its highest; 0 if nothing else settles it."""
    mean_stress: Stress | None = None
    """In place of `stress_ratio`: the mean of cycles that give only their size. A stress history is
    shifted to this mean."""
    blocks: Blocks | str | None = None
    """Blocks of equal cycles, or the file that lists them. They are applied in order and
    repeated."""
    spectrum: Blocks | str | None = None
    """Classes of cycles, written like `blocks`, that occur in random order."""
    rainflow_matrix: str | None = None
    """A file with a grid of counted cycles, which occur in random order."""
    matrix_axes: Annotated[MatrixAxes, Word] | None = None
    """What the rows and the columns of `rainflow_matrix` are, unless its corner cell says."""
    history: str | tuple[float, ...] | None = None
    """A stress history in MPa, or the file of its record. It is counted by rainflow, applied in
    order and repeated."""
    history_column: str | int | None = None
    """The channel of `history` to read, by name or by number from 1."""
    history_unit: RecordUnit | None = None
    """The unit of stress or strain of `history`, such as "microstrain", if the file does not
    say."""
    history_sample_rate: Annotated[float, Field(gt=0)] | None = None
    """The samples in a second of `history`, if it has no times. `time_at_sea` needs one or the
    other."""
    weibull: LongTermSpectrum | None = None
    """A long-term distribution of stress ranges."""
    sea_states: Annotated[tuple[SeaState, ...], Field(min_length=1)] | str | None = None
    """A scatter table of sea states with Rayleigh stress ranges, or its file."""
    wave_response: WaveResponse | None = None
    """The stress in sea states that are given by their wave height."""

    def given(self, *keys: str) -> list[str]:
        """Which of some keys have a value.

        Parameters
        ----------
        *keys
            Names of keys.

        Returns
        -------
        list of str
            Those that are not None.
        """
        return [key for key in keys if getattr(self, key, None) is not None]

    def _check_cycles(self) -> None:
        variable = self.given(*VARIABLE_LOADINGS)
        if len(both := variable + self.given(*CONSTANT_LOADING)[:1]) > 1:
            raise InputError(f"fatigue.{both[1]}", f"{both[0]} is given too", "Keep one loading")
        if self.history and self.stress_ratio is not None:
            raise InputError("fatigue.stress_ratio", "a history has its own", "Remove it")
        if variable and len(self.given("stress_ratio", "mean_stress")) == 2:
            raise InputError("fatigue.stress_ratio", "the mean stress is given too", "Keep one")
        if self.weibull and self.weibull.mean_stress is not None and self.mean_stress is not None:
            raise InputError("fatigue.mean_stress", "weibull has one too", "Keep one")
        for key in self.given(*_SERVES):
            if not getattr(self, _SERVES[key]):
                problem = f"there is no {_SERVES[key]}"
                raise InputError(f"fatigue.{key}", problem, "Add it, or remove this")

    def _cycles(self, reader: LoadingReader | None, may_rest: bool = False) -> Loading:
        """The loading of these keys. With `may_rest`, a cycle may have no range."""
        if self.weibull is not None:
            own = {} if self.mean_stress is None else {"mean_stress": self.mean_stress}
            return self.weibull.model_copy(update=own).loading(self.stress_ratio)
        for key in self.given(*VARIABLE_LOADINGS):
            return self._spectrum(key, reader)
        cycle = {key: getattr(self, key) for key in Block.model_fields if hasattr(self, key)}
        top, bottom = Block.model_construct(**cycle).extremes("fatigue")
        if np.ndim(top + bottom) == 0 and top == bottom and not may_rest:
            key = self.given("max_stress", "min_stress", "mean_stress")[0]
            raise InputError(
                f"fatigue.{key}", f"the stress stays at {top:g} MPa", "Give the cycle a range"
            )
        return ConstantAmplitude(top, bottom)

    def _spectrum(self, key: str, reader: LoadingReader | None) -> Spectrum:
        rows = getattr(self, key)
        if key == "history" or isinstance(rows, str):
            if reader is None:
                raise InputError(f"fatigue.{key}", "the file is not read here", "Use assess_life")
            if key == "history":
                return reader.record(self)
            if key == "rainflow_matrix":
                rows = reader.matrix(rows, self.matrix_axes)
            else:
                rows = reader.sea_states(rows) if key == "sea_states" else reader.blocks(rows)
        if key == "sea_states":
            return scatter_spectrum(rows, self.wave_response, self.stress_ratio, self.mean_stress)
        if self.mean_stress is not None:
            rows = _about(self.mean_stress, rows)
        return spectrum_of(rows, self.stress_ratio, f"fatigue.{key}")


def _about(mean: float, blocks: Sequence[Block]) -> list[Block]:
    """The blocks, with a mean stress for those that give only their size."""
    is_open = [block.lacks_mean for block in blocks]
    if not any(is_open):
        raise InputError("fatigue.mean_stress", "every class of cycles has its own", "Remove it")
    return [
        block.model_copy(update={"mean_stress": mean}) if lacks else block
        for block, lacks in zip(blocks, is_open, strict=True)
    ]


class LoadingCondition(LoadingKeys):
    """One of several loadings that alternate often, such as ballast and full load."""

    share: Annotated[float, Field(gt=0, le=1)]
    """The fraction of all cycles that this condition has. The shares add up to 1."""
    name: str | None = None
    """A name for the report."""
    stress_range: Annotated[Stress, Field(ge=0)] | None = None
    """The range of a constant amplitude; 0 for time at rest."""

    @property
    def lacks_mean(self) -> bool:
        """Whether its cycles give only their size, and so take the ratio or mean of [fatigue]."""
        if self.given("stress_ratio", "mean_stress", "history", "rainflow_matrix"):
            return False
        if isinstance(blocks := self.blocks or self.spectrum, tuple):
            return any(block.lacks_mean for block in blocks)
        if isinstance(self.sea_states, tuple):
            return any(state.mean_stress is None for state in self.sea_states)
        if self.weibull is not None:
            return self.weibull.mean_stress is None
        return len(self.given(*CONSTANT_LOADING)) < 2


def check_conditions(conditions: Sequence[LoadingCondition], usual: LoadingKeys) -> None:
    """Refuse conditions that are not one loading each, or whose shares do not add up to 1."""
    for number, condition in enumerate(conditions):
        with _inside(number):
            condition._check_cycles()
            if not condition.given(*VARIABLE_LOADINGS, *CONSTANT_LOADING):
                remedy = "Add weibull, spectrum, sea_states, history or stress_range"
                raise InputError("fatigue", "this condition has no loading", remedy)
    if abs((total := sum(one.share for one in conditions)) - 1) > 0.0101:
        remedy = "Make them add up to 1"
        if total < 1:
            remedy += f". Time at rest is {{ share = {1 - total:.4g}, stress_range = 0 }}"
        raise InputError("fatigue.conditions", f"the shares add up to {total:.4g}", remedy)
    for key in usual.given("stress_ratio", "mean_stress"):
        if not any(one.lacks_mean for one in conditions):
            raise InputError(f"fatigue.{key}", "every condition has its own", "Remove it")


def mixed_conditions(
    conditions: Sequence[LoadingCondition], usual: LoadingKeys, reader: LoadingReader | None
) -> Spectrum:
    """The loading of several conditions. One that gives no mean takes that of `usual`."""
    defaults = {"stress_ratio": usual.stress_ratio, "mean_stress": usual.mean_stress}
    parts = []
    for number, one in enumerate(conditions):
        with _inside(number):
            keys = one.model_copy(update=defaults) if one.lacks_mean else one
            parts.append(keys._cycles(reader, may_rest=True))
            ratio, part = one.stress_ratio, parts[-1]
            if ratio is not None and isinstance(part, Spectrum) and not part.has_ratio(ratio):
                problem = "every class of cycles has its own"
                raise InputError("fatigue.stress_ratio", problem, "Remove it")
    names = [one.name or str(number) for number, one in enumerate(conditions, 1)]
    return mixture(names, [one.share for one in conditions], parts)


@contextmanager
def _inside(number: int) -> Iterator[None]:
    """Let errors name the keys of a condition, counted from 0, and not those of [fatigue]."""
    try:
        yield
    except InputError as error:
        table, dot, rest = error.key.partition(".")
        if table != "fatigue":
            raise
        key = f"fatigue.conditions.{number}{dot}{rest}"
        raise InputError(key, error.problem, error.remedy) from None
