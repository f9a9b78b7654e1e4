"""The figures of docs/reference/performance.md, from a run's measurements."""

from itertools import groupby

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

STYLES = {
    "hullcrack": ("#0072b2", "o"),
    "Gmsh with CalculiX": ("#d55e00", "s"),
    "NGSolve": ("#009e73", "^"),
    "scikit-fem's assembly": ("#777777", "D"),
    "hullcrack, six-node only": ("#56b4e9", "v"),
}


def error_against_time(verdicts, folder):
    """A panel for each race. Verdicts at several errors share one."""
    races = {tuple(map(tuple, v.race)): v.work.split(" at ")[0].rstrip(",") for v in verdicts}
    races.pop((), None)
    if not races:
        return
    rows, columns = (len(races) + 1) // 2, min(len(races), 2)
    figure = Figure(figsize=(5 * columns, 3.6 * rows), layout="constrained")
    for number, (race, title) in enumerate(races.items(), 1):
        axes = figure.add_subplot(rows, columns, number, title=title[0].upper() + title[1:])
        for tool, own in groupby(sorted(race, key=lambda e: (e[0], e[3])), lambda e: e[0]):
            _, _, errors, seconds = zip(*own, strict=True)
            _line(axes, [1e3 * s for s in seconds], [100 * e for e in errors], tool, tool)
        _finish(axes, "Time for each crack length, ms", "Worst error in Y, %")
    _save(figure, folder / "error-against-time.png")


def cost_against_size(sizes, folder):
    if not sizes:
        return
    figure = Figure(figsize=(10, 4), layout="constrained")
    costs = {"seconds": "Time from geometry to K, s", "megabytes": "Peak memory, MB"}
    for axes, (name, label) in zip(figure.subplots(1, 2), costs.items(), strict=True):
        for (model, tool), own in groupby(sizes, lambda size: size[:2]):
            unknowns, cost = zip(*sorted((s.unknowns, getattr(s, name)) for s in own), strict=True)
            dashes = "--" if model.endswith("shell") else "-"
            _line(axes, unknowns, cost, tool, f"{tool}: {model}", dashes)
        _finish(axes, "Unknowns", label)
    _save(figure, folder / "cost-against-size.png")


def _line(axes, x, y, tool, label, dashes="-"):
    colour, marker = STYLES.get(tool, ("black", "x"))
    axes.loglog(x, y, dashes, color=colour, marker=marker, markersize=5, label=label)


def _finish(axes, x_label, y_label):
    axes.set(xlabel=x_label, ylabel=y_label)
    for axis in (axes.xaxis, axes.yaxis):
        low, high = axis.get_view_interval()
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,)))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
        axis.set_minor_formatter(NullFormatter())
    axes.grid(color="0.9")
    axes.legend(fontsize="small")


def _save(figure, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110, metadata={"Software": None})
    print(f"Wrote {path}")
