"""Which keys matter: Sobol's indices against crack length, main effects and interactions."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter
from numpy.typing import NDArray

from ...model.arrays import Floats
from ...sweep import Sweep
from ...sweep.anova import Decomposition
from ..selection import evenly, key_units
from ..sensitivities import IndicesAtLength
from ..wording import readable
from .curves import label_of, scale_horizontal
from .style import COLOURS, GREY, MARKERS, add_legend, new_figure, plain, shades, styled

_MOST_LENGTHS, _ACROSS = 5, 3
_WEAKEST = 0.001
"""A pair whose share of the variance is below this is not drawn."""


@styled
def draw_indices(found: Sequence[IndicesAtLength], quantity: str, length: str | None) -> Figure:
    """Total and first-order indices under each load, and below them how much there is to share."""
    loads = list(dict.fromkeys(one.load for one in found if one.found))
    by_load = [[one for one in found if one.load == load] for load in loads]
    keys = list(dict.fromkeys(key for one in found if one.found for key in one.found.total))
    if max(map(len, by_load)) == 1:
        return _draw_bars([ones[0] for ones in by_load], keys, quantity)
    looks: dict[str, dict[str, Any]] = {
        key: {"color": COLOURS[number % len(COLOURS)], "marker": MARKERS[number % 7]}
        for number, key in enumerate(keys)
    }
    figure = new_figure(height=4.8 + 0.2 * (len(keys) // 4))
    grid = figure.subplots(
        2, len(loads), sharex="col", sharey="row", height_ratios=[3, 1.2], squeeze=False
    )
    relative = _is_one_signed(found)
    for (main, below), ones in zip(grid.T, by_load, strict=True):
        x = np.array([one.length for one in ones], dtype=float)
        for key, look in looks.items():
            total, error = _shares(ones, "total", key)
            bars = np.array([np.minimum(error, total), np.minimum(error, 1 - total)])
            main.errorbar(x, total, bars, elinewidth=0.8, **look)
            main.plot(x, _shares(ones, "first_order", key)[0], ":", color=look["color"])
            doubtful = np.array([bool(one.warnings) for one in ones])
            main.plot(x[doubtful], total[doubtful], linestyle="", mfc="white", zorder=3, **look)
        spread = [
            one.found.deviation / (abs(one.found.mean) if relative else 1) if one.found else np.nan
            for one in ones
        ]
        below.plot(x, spread, color="black", marker="o", markersize=3, linewidth=1)
        main.set(title=ones[0].load, ylim=(-0.03, 1.03))
        below.set_xlabel(label_of(str(length)))
        scale_horizontal(below, x)
    grid[0, 0].set_ylabel(plain(f"Share of the variance of {quantity}"))
    grid[1, 0].set(ylabel="Deviation" + "\nover mean" * relative, ylim=(0, None))
    if relative:
        grid[1, 0].yaxis.set_major_formatter(PercentFormatter(1))
    entries = [Line2D([], [], label=plain(key), **look) for key, look in looks.items()]
    entries.append(Line2D([], [], color="black", label="total"))
    entries.append(Line2D([], [], color="black", linestyle=":", label="alone"))
    if any(one.warnings for one in found):
        hollow: dict[str, Any] = {"linestyle": "", "marker": "o", "mfc": "white"}
        entries.append(Line2D([], [], color="black", label="doubtful", **hollow))
    add_legend(figure, entries)
    return figure


def _shares(ones: Sequence[IndicesAtLength], kind: str, key: str) -> Floats:
    """The values and the errors of one index, with NaN where there is none."""
    none = (np.nan, np.nan)
    return np.array([getattr(one.found, kind, {}).get(key, none) for one in ones]).T


def _is_one_signed(found: Sequence[IndicesAtLength]) -> bool:
    """Whether the means are far enough from zero for changes to be given in per cent."""
    return all(abs(one.found.mean) > 0.5 * one.found.deviation for one in found if one.found)


def _draw_bars(ones: Sequence[IndicesAtLength], keys: list[str], quantity: str) -> Figure:
    figure = new_figure(height=1.6 + 0.35 * len(keys))
    panels = figure.subplots(1, len(ones), sharex=True, sharey=True, squeeze=False)[0]
    entries = [
        Patch(color=COLOURS[0], label="alone"),
        Patch(color=COLOURS[5], label="with other keys"),
    ]
    for axes, one in zip(panels, ones, strict=True):
        total, error = np.hstack([_shares([one], "total", key) for key in keys])
        first = [_shares([one], "first_order", key)[0, 0] for key in keys]
        names = list(map(plain, keys))
        axes.barh(names, total, 0.6, xerr=error, color=COLOURS[5], error_kw={"linewidth": 0.8})
        axes.barh(names, first, 0.6, color=COLOURS[0])
        axes.set(title=one.load + ", doubtful" * bool(one.warnings), xlim=(0, 1))
    panels[0].invert_yaxis()
    figure.supxlabel(plain(f"Share of the variance of {quantity}"), fontsize=10)
    add_legend(figure, entries)
    return figure


@styled
def draw_effects(
    sweep: Sweep, found: Sequence[IndicesAtLength], quantity: str, length: str | None
) -> Figure:
    """A panel for each key's main effect, and one for each of the strongest pairs."""
    known = [(one, one.found) for one in found if one.found]
    drawn = [known[at] for at in evenly(len(known), _MOST_LENGTHS)]
    keys, pairs, units = list(drawn[0][1].total), _strongest_pairs(known), key_units(sweep)
    across = 2 if len(keys) in (2, 4) and len(pairs) < _ACROSS else _ACROSS
    down = math.ceil(len(keys) / across)
    figure = new_figure(height=2.0 * down + 2.5 * bool(pairs) + 0.7)
    layout = figure.add_gridspec(down + bool(pairs), across)
    relative = _is_one_signed(found)
    colours = shades(len(drawn)) if drawn[1:] else [COLOURS[0]]
    first = None
    for number, key in enumerate(keys):
        axes = figure.add_subplot(layout[divmod(number, across)], sharey=first)
        first = first or axes
        for (_, parts), colour in zip(drawn, colours, strict=True):
            effect = parts.means[key,] - parts.mean
            _line(axes, parts.levels[key], effect / (abs(parts.mean) if relative else 1), colour)
        axes.axhline(0, color=GREY, linewidth=0.8, zorder=1)
        axes.set_xlabel(_key_label(key, units), fontsize=9)
        axes.tick_params(labelleft=number % across == 0)
        if relative:
            axes.yaxis.set_major_formatter(PercentFormatter(1))
        if number % across == 0:
            axes.set_ylabel(plain(f"Main effect on\n{quantity}"))
    for number, (one, parts, pair) in enumerate(pairs):
        axes = figure.add_subplot(layout[down, number])
        _draw_pair(axes, parts, pair, units)
        where = f"\nat {length} = {_length_in_words(one)}" * bool(length)
        share = parts.second_order[pair].value
        axes.set_title(plain(f"Together: {share:.1%}{where}"), fontsize=9)
        if not number:
            axes.set_ylabel(plain(f"Mean {quantity}"))
    if length:
        entries = [
            Line2D([], [], color=colour, linewidth=3, label=_length_in_words(one))
            for (one, _), colour in zip(drawn, colours, strict=True)
        ]
        add_legend(figure, entries, title=f"{length}, under {drawn[0][0].load}", most_columns=5)
    return figure


def _strongest_pairs(
    known: Sequence[tuple[IndicesAtLength, Decomposition]],
) -> list[tuple[IndicesAtLength, Decomposition, tuple[str, str]]]:
    """The pairs that stand clearest of their errors, each at the length where it does."""
    ranked = sorted(
        (
            (share.value - share.error, number, pair)
            for number, (_, parts) in enumerate(known)
            for pair, share in parts.second_order.items()
            if share.value > max(share.error, _WEAKEST)
        ),
        reverse=True,
    )
    best: dict[tuple[str, str], int] = {}
    for _, number, pair in ranked:
        best.setdefault(pair, number)
    return [(*known[number], pair) for pair, number in best.items()][:_ACROSS]


def _draw_pair(
    axes: Axes, parts: Decomposition, pair: tuple[str, str], units: dict[str, str]
) -> None:
    """The mean against one key, at a few values of the other. Parallel lines: no interaction."""
    (along, other), means = pair, parts.means[pair]
    if len(parts.levels[along]) < len(parts.levels[other]):
        along, other, means = other, along, means.T
    count = len(parts.levels[other])
    # A fit is least sure at the very ends of a sample.
    margin = count // 10 if parts.unexplained is not None else 0
    for at, colour in zip(margin + evenly(count - 2 * margin, 3), COLOURS, strict=False):
        level = parts.levels[other][at]
        label = plain(level if isinstance(level, str) else f"{float(f'{level:.3g}'):g}")
        _line(axes, parts.levels[along], means[:, at], colour, label=label)
    axes.set_xlabel(_key_label(along, units), fontsize=9)
    axes.legend(title=plain(other), fontsize=7, title_fontsize=7, handlelength=1, labelspacing=0.2)


def _line(axes: Axes, x: NDArray[Any], y: Floats, colour: Any, label: str = "") -> None:
    marker = "o" if len(x) <= 12 else None
    if x.dtype.kind == "f":
        axes.plot(x, y, color=colour, marker=marker, markersize=3, label=label)
    else:
        axes.plot(list(map(plain, x)), y, "o:", color=colour, markersize=4, label=label)


def _key_label(key: str, units: dict[str, str]) -> str:
    return plain(key) + (f", {units[key]}" if key in units else "")


def _length_in_words(one: IndicesAtLength) -> str:
    return f"{one.band[0]:.3g} to {one.band[1]:.3g}" if one.band else readable(one.length)
