"""The errors and warnings that hullcrack raises."""

import re
from collections.abc import Iterable
from difflib import SequenceMatcher

_FEW_CHOICES = 16
_MANY_CHOICES = 50


class HullcrackError(Exception):
    """Base of the errors that are meant for the user to read."""


class InputError(HullcrackError, ValueError):
    """Bad input: where it is, what is wrong with it and what to do about it.

    Attributes
    ----------
    key
        The key at fault, such as "crack.length"; empty if there is none.
    problem
        What is wrong, without a full stop.
    remedy
        What to do about it, without a full stop.
    """

    def __init__(self, key: str, problem: str, remedy: str) -> None:
        super().__init__(key, problem, remedy)
        self.key = key
        self.problem = problem
        self.remedy = remedy

    def __str__(self) -> str:
        where = f"{self.key}: " if self.key else ""
        return f"{where}{self.problem}. {self.remedy}."


class AnalysisError(HullcrackError):
    """A valid problem that could not be meshed or solved. In a sweep it is a row's status."""


class UnsupportedError(InputError, AnalysisError):
    """A feature that the chosen model does not take. In a sweep it may be a row's status.

    Attributes
    ----------
    key, problem, remedy
        As in `InputError`.
    """


class NoEquilibrium(AnalysisError):
    """With large displacements, the body buckles or turns too far. Its rows give that reason."""


class SetupError(HullcrackError):
    """Something that has to be installed on this machine is missing."""


class InputWarning(UserWarning):
    """Input that is legal but probably not what was meant."""


class RangeWarning(UserWarning):
    """A formula was used outside the range for which it was made."""


def nearest(word: str, choices: Iterable[str], count: int, cutoff: float = 0.6) -> list[str]:
    """The choices most like a word, the best first. One that holds the word whole is like it."""
    parts = _words_of(word)

    def likeness(choice: str) -> float:
        ratio = SequenceMatcher(None, choice.lower(), word.lower()).ratio()
        return (1 + ratio) / 2 if len(word) > 2 and parts and parts < _words_of(choice) else ratio

    scored = [(likeness(choice), choice) for choice in choices]
    return [choice for score, choice in sorted(scored, reverse=True)[:count] if score >= cutoff]


def _words_of(name: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", name.lower()))


def suggest(word: str, choices: Iterable[str]) -> str:
    """The remedy for an unknown word: the nearest right one, and the others if they are few."""
    known = list(choices)
    alike = nearest(word, known, 4)
    if alike and len(known) <= _FEW_CHOICES:
        return f"Did you mean '{alike[0]}'? The choices are {', '.join(known)}"
    if alike:
        others = ", ".join(nearest(word, known, 4, cutoff=0)[1:])
        return f"Did you mean '{alike[0]}'? The next nearest of {len(known):,} are {others}"
    more = f", or of {len(known) - _MANY_CHOICES:,} more" * (len(known) > _MANY_CHOICES)
    return f"Use one of {', '.join(known[:_MANY_CHOICES])}{more}"
