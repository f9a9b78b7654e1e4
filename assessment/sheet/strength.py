# ruff: noqa: RUF001
"""Toughness, collapse and the criterion of failure on a calculation sheet."""

from collections.abc import Iterator

from ...life import toughness
from ...life.embedded import EmbeddedBody
from ...life.two_stress import PairedBody
from ..lifetime import Lifetime
from ..static_load import primary_and_secondary
from .entry import SECOND_HAND, SheetEntry

_KMAT = "Kmat (MPa√m)"
_FROM_J = "Kmat = √(E J / (1 − ν²))"
_SMEARED = "α = (a/t) 2c / min(2c + 2t, W)"
_LINE = "f(Lr) = (1 + Lr²/2)^−½ (0.3 + 0.7 exp(−μ Lr⁶)) up to Lr = 1, with μ = min(0.001 E/σY, 0.6)"
_PLATEAU = """f(Lr) = (1 + Lr²/2)^−½ below Lr = 1
f(1) = (λ + 1/(2λ))^−½, with λ = 1 + 0.0375 (1 − 0.001 σY) E/σY"""
_BEYOND = """f(Lr) = f(1) Lr^((N − 1)/(2N)) beyond, with N = 0.3 (1 − σY/σU)
Lr,max = (σY + σU) / (2 σY)"""
_RHO = """ρ = 0.1 χ^0.714 − 0.007 χ² + 0.00003 χ⁵, with χ = Ks Lr / Kp up to 4
ρ falls to 0 between Lr = 0.8 and 1.05"""


def toughness_entries(life: Lifetime) -> Iterator[SheetEntry]:
    """The toughness, and the correlation that gives it."""
    problem = life.point.problem
    material, route = problem.material, toughness.correlation_of(problem.material)
    if (found := material.fracture_toughness) is None:
        return
    values: dict[str, float | str | None] = {}
    formula, source, notes = "", "As given", []
    energy = material.charpy_energy
    thickness = material.toughness_thickness or problem.geometry.detail_thickness()
    if route == "j":
        formula, source, values = _FROM_J, "Plane strain", {"J (N/mm)": material.critical_j}
    elif route == "ctod" and material.yield_strength is not None:
        formula = f"{_FROM_J}, with J = m σY δ\n"
        formula += "m = 1.517 (σY/σU)^−0.3188 for 0.3 < σY/σU < 0.98, or else 1.5"
        source = f"The conversion of CTOD in BS 7910 ({SECOND_HAND})"
        m = toughness.ctod_constraint(material.yield_strength, material.tensile_strength)
        values = {"δ (mm)": material.critical_ctod, "m": float(m)}
        notes = ["The CTOD is that of deeply notched bend specimens at the service temperature."]
    elif energy is not None:
        source = f"The {route} Charpy correlation of BS 7910, Annex J ({SECOND_HAND})"
        values = {"Cv (J)": energy}
        notes = ["The steel is ferritic, and the Charpy specimens are of full size."]
        if route == "upper-shelf":
            formula = f"{_FROM_J}, with J = 0.53 Cv^1.28 × 0.2^(0.133 Cv^0.256)"
            values["J (N/mm)"] = float(toughness.upper_shelf_j(energy))
            notes.append(
                "The steel is fully ductile in service, and fails after 0.2 mm of tearing."
            )
        elif route == "lower-shelf":
            formula = "Kmat = (12 √Cv − 20) (25/B)^¼ + 20, and at most 0.54 Cv + 55"
            values |= {"B (mm)": thickness, "that limit": float(toughness.charpy_cap(energy))}
            notes.append("The Charpy energy is that at the lowest service temperature.")
        elif material.charpy_temperature is not None:
            formula = """Kmat = 20 + (11 + 77 exp(0.019 (T − T0 − 25))) (25/B)^¼ ln(1 / 0.95)^¼
T0 = T27J − 18 °C, or T40J − 24 °C"""
            t0 = toughness.reference_temperature(energy, material.charpy_temperature)
            values |= {"tested at (°C)": material.charpy_temperature, "T0 (°C)": float(t0)}
            values |= {"T (°C)": material.service_temperature, "B (mm)": thickness}
            notes.append("The toughness is the 5% fractile, with 25 °C of margin on T0.")
    yield SheetEntry("Fracture toughness", formula, source, values | {_KMAT: found}, notes)


def collapse_entries(stage: Lifetime) -> Iterator[SheetEntry]:
    """The reference stress of one kind of crack, if its collapse is checked."""
    found, point = stage.as_found, stage.point
    if stage.setting is None or found is None or found.state.reference_stress is None:
        return
    body, problem = stage.setting.growth.body, point.problem
    standard = f"BS 7910, Annex P ({SECOND_HAND})"
    notes = ["Collapse is that of a rigid-plastic section at the crack. Buckling is not checked."]
    if problem.analysis.large_displacement:
        notes = ["Collapse is that of a rigid-plastic section at the crack."]
    if isinstance(body, EmbeddedBody):
        formula = f"""σref = (B + √(B² + 9 Pm² D)) / (3 D)
B = Pb + 3 Pm α;  D = (1 − α)² + 4 p α / t;  {_SMEARED.replace("a/t", "2a/t")}"""
        source = f"Local collapse by {standard}"
    elif problem.has_curved_front:
        formula = f"σref = (Pb + √(Pb² + 9 Pm² (1 − α)²)) / (3 (1 − α)²)\n{_SMEARED}"
        formula += ", with t half the thickness" * (stage.kind == "embedded")
        source = f"Local collapse with the ends fixed against bending, by {standard}"
    elif isinstance(body, PairedBody) and body.solid_section:
        formula = """σref = m/2 + √(m²/4 + n²)
n = Pm A / Anet;  m = Pb Z / Zp,net, with Z the elastic and Zp the plastic section modulus"""
        source = f"The yield of a rectangle; for a plate as in {standard}"
    elif problem.geometry.load_path() is None:
        formula = """σref = √(σ² + 3 (V / Anet)²)
σ is the least yield strength with which the ligament carries N, My and Mz
N, V, My and Mz cross the crack's section, by statics"""
        source = "The lower-bound theorem"
        notes.append("The whole section through the crack collapses at once. Torsion is left out.")
    else:
        formula = """In tension σref = S A / Anet; under a moment σref = S Z / Zp,net
Z is the elastic modulus of the whole section, and Zp,net the plastic one of the ligament"""
        formula += "\nThe σref of several loads are added" * (
            point.split is not None or problem.load.kind == "combined"
        )
        source = "The net section (Murthy, Palani and Iyer, Eq. 13), and the plastic hinge"
    if not problem.has_curved_front:
        hinge = point.fatigue.collapse == "hinge"
        notes.append(f"Under tension the ligament {'may bend' if hinge else 'is kept straight'}.")
    if primary_and_secondary(point.fatigue.static_load)[0]:
        formula += "\nThe forces of the static load count too"
    when = "" if stage.setting.growth.corrosion is None else ", before corrosion"
    values = {f"σref at the start{when} (MPa)": found.state.reference_stress}
    yield SheetEntry(f"Collapse at the {stage.kind} crack", formula, source, values, notes)


def criterion_entries(life: Lifetime) -> Iterator[SheetEntry]:
    """When the crack fails, and how far from that it is as found."""
    if (found := life.as_found) is None:
        return
    state, fatigue = found.state, life.point.fatigue
    secondary = state.total_k - state.primary_k
    values: dict[str, float | str | None] = {"Kp (MPa√m)": state.primary_k}
    values |= {
        "Ks (MPa√m)": secondary or None,
        "σref (MPa)": state.reference_stress,
        "Lr": found.lr,
    }
    if fatigue.criterion == "diagram" and (diagram := found.diagram) and found.lr is not None:
        lines = ["Acceptable while Kr < f(Lr) and Lr < Lr,max", "Lr = σref / σY"]
        lines.append("Kr = (Kp + Ks) / Kmat + ρ" if secondary else "Kr = Kp / Kmat")
        lines.append(
            "Kp is the highest K of the primary loads"
            + ", and Ks what the others add" * bool(secondary)
        )
        lines += [_PLATEAU if diagram.plateau else _LINE, _BEYOND, *[_RHO] * bool(secondary)]
        if secondary and found.kr is not None:
            elastic = state.total_k / float(found.prepared.growth.toughness or 1.0)
            values["ρ"] = round(found.kr - elastic, 12) + 0.0
        values |= {
            "Kr": found.kr,
            "f(Lr)": diagram.line(found.lr).item() if found.lr < diagram.cut_off else 0.0,
        }
        values["Lr,max"] = float(diagram.cut_off)
        source = f"The Option 1 failure assessment diagram of BS 7910 ({SECOND_HAND})"
    else:
        checks = ["K < Kmat"] * (found.kr is not None) + ["σref < σY"] * (found.lr is not None)
        lines, source = [f"Acceptable while {' and '.join(checks)}"], "Each criterion alone"
    yield SheetEntry("Criterion, and the crack as found", "\n".join(lines), source, values)
    summary = found.summary()
    yield SheetEntry(
        "Reserves of the crack as found",
        "Each is the factor on one input that brings failure, with the others as they are",
        values={
            "on the primary loads": _factor(summary["reserve_on_load"]),
            "on the size": _factor(summary["reserve_on_size"]),
            "on 1 / toughness": _factor(summary["reserve_on_toughness"]),
            "critical a, at the same proportions (mm)": found.critical,
            "tolerable a, at the same length (mm)": _factor(summary.get("tolerable_a_mm")),
        },
        assumptions=["No partial safety factor is applied, beyond any that the inputs hold."],
    )


def _factor(value: object) -> float | str | None:
    return "no end" if value == float("inf") else value if isinstance(value, float) else None
