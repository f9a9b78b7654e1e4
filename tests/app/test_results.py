"""The Python calls for sweeps, what they return, and how it is drawn."""

import copy
import subprocess
import sys
from html import unescape

import matplotlib
import numpy as np
import pytest

import hullcrack
from hullcrack.app.plots.style import render
from hullcrack.app.plots.surface import free_edges, skin, triangles
from hullcrack.app.reports.scripts import library

PLATE = {"kind": "plate", "width": 500, "length": 2000, "thickness": 12}
STEPPED = PLATE | {"kind": "stepped-plate", "step_at": 250, "step_thickness": 24}
DRAFT = {"accuracy": "draft"}
CASE = {
    "geometry": PLATE,
    "crack": {"length": [100, 175, 250]},
    "load": {"kind": ["tension", "bending"]},
    "analysis": DRAFT,
}


@pytest.fixture(scope="module")
def results():
    return hullcrack.run(CASE, jobs=0)


def words_in(figure):
    return " ".join(text.get_text() for text in figure.findobj(matplotlib.text.Text))


def test_a_path_a_dict_and_a_case_give_the_same(tmp_path):
    case = hullcrack.example("tee")
    sources = (case, case.to_tables(), hullcrack.init("tee", out=tmp_path))
    first, *others = (hullcrack.estimate(source).to_frame() for source in sources)
    assert first["Y_ligament"].notna().any()
    assert all(first.equals(other) for other in others)


def test_columns_are_arrays_and_a_frame(results):
    frame = results.to_frame()
    assert list(frame.columns) == results.columns == list(results)
    np.testing.assert_array_equal(frame["Y"], results["Y"])
    assert results["Y"][results["load"] == "tension"][-1] == pytest.approx(2.8246, rel=0.01)
    with pytest.raises(hullcrack.InputError, match="Did you mean 'a_mm'"):
        results["a_m"]


def test_a_folder_reads_back_as_it_was_written(tmp_path):
    written = hullcrack.estimate(CASE, out=tmp_path, report=False)
    assert hullcrack.load_results(tmp_path).to_frame().equals(written.to_frame())


def test_solve_is_one_row_of_a_sweep(results):
    solution = hullcrack.solve(CASE, crack={"length": "10 cm"}, load={"kind": "tension"})
    assert solution.Y == solution.tips["edge"]["Y"] == results["Y"][0]
    assert solution.K_MPa_sqrt_m == pytest.approx(solution.Y * 100 * np.sqrt(np.pi * 0.1))
    assert copy.deepcopy(solution).Y == solution.Y
    assert not hasattr(solution, "K")


def test_solve_refuses_a_sweep_and_a_point_without_k():
    with pytest.raises(hullcrack.InputError, match="call `run`"):
        hullcrack.solve(CASE)
    with pytest.raises(hullcrack.AnalysisError, match="undefined"):
        hullcrack.solve(geometry=STEPPED, crack={"length": 250})


def test_a_script_with_no_main_guard_may_use_workers(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        f"import hullcrack\nprint('started')\n"
        f"print(hullcrack.run({CASE}, jobs=2, time_limit=300).failures)\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=600)
    assert done.stdout.split() == ["started", "0"], done.stderr


def test_the_plot_holds_the_numbers_of_the_table(results):
    main, ratio = results.plot(load="bending").axes
    bending = results["load"] == "bending"
    for axes, column in ((main, "Y"), (main, "Y_ligament"), (ratio, "Y_ligament_ratio")):
        wanted = np.transpose([results["a_mm"], results[column]])[bending]
        assert any(np.array_equal(line.get_xydata(), wanted) for line in axes.lines)
    with pytest.raises(hullcrack.InputError, match="Use one of tension, bending"):
        results.plot(load="shear")


def test_no_line_is_drawn_across_a_step():
    figure = hullcrack.estimate({"geometry": STEPPED, "crack": {"length": [100, 200, 300]}}).plot()
    sides = {frozenset(line.get_xdata() > 250) for line in figure.axes[0].lines}
    assert sides == {frozenset([False]), frozenset([True])}


def test_without_lengths_the_finest_key_is_the_axis():
    geometry = STEPPED | {"step_thickness": [6, 9, 18, 24], "thickness": [10, 12]}
    figure = hullcrack.estimate({"geometry": geometry, "crack": {"length": 100}}).plot()
    assert figure.axes[-1].get_xlabel() == "step_thickness, mm"
    assert "thickness = 10" in words_in(figure)


def test_thousands_of_points_are_dots_and_a_short_report(tmp_path):
    geometry = PLATE | {"width": {"from": 500, "to": 900, "count": 100}}
    lengths = {"from": 10, "to": 400, "count": 30}
    found = hullcrack.estimate({"geometry": geometry, "crack": {"length": lengths}}, out=tmp_path)
    assert len(found.plot().axes[0].collections[0].get_offsets()) == 3000
    assert (tmp_path / "report.html").stat().st_size - len(library()) < 1e6


def test_drawing_leaves_matplotlib_as_it_was(results):
    before = dict(matplotlib.rcParams.copy())
    assert results.plot()._repr_png_()[0].startswith(b"\x89PNG")
    assert dict(matplotlib.rcParams.copy()) == before


def test_a_users_words_stay_text():
    words = r"<script>$\frac{$ & {{ 7*7 }}"
    case = hullcrack.example("plates").to_tables() | {"title": words}
    case["geometry"]["plates"][0]["name"] = words
    with pytest.warns(hullcrack.InputWarning, match="No simplified method"):
        results = hullcrack.estimate(case)
    assert render(results.plot_sketch(), "png")  # as mathematics, the words would not parse
    assert "<script>" not in results._repr_html_()
    page = unescape(results._repr_html_())
    assert "<script>" not in page
    assert words in unescape(page)


def test_the_sketch_names_parts_supports_tips_and_sizes():
    case = {"geometry": {"kind": "connection", "arm_length": 1234}, "crack": {"length": 60}}
    words = words_in(hullcrack.estimate(case).plot_sketch())
    for expected in ("web, 12 thick", "held edge: uy, uz", "crack, a = 60", "1234", "250"):
        assert expected in words


def test_mesh_and_stress_look_at_the_tip(results):
    for figure in (results.plot_mesh(a_mm=175), results.plot_stress(a_mm=175)):
        close_up = figure.axes[1]
        assert np.mean([close_up.get_xlim(), close_up.get_ylim()], axis=1) == pytest.approx(
            [0, 175]
        )


def test_the_report_of_an_uncracked_body_draws_its_stress_line(tmp_path):
    hullcrack.run({"geometry": STEPPED, "analysis": DRAFT}, out=tmp_path, jobs=0)
    drawn = {path.stem for path in (tmp_path / "figures").iterdir()}
    assert drawn == {"geometry", "mesh", "stress", "stress_line"}


def test_a_solid_is_drawn_by_its_closed_outward_skin_and_its_front(tmp_path):
    solid = DRAFT | {"model": "solid"}
    solution = hullcrack.solve(geometry=PLATE, crack={"length": 200}, analysis=solid)
    points, loops = solution.field.points, skin("tetra10", solution.field.cells)
    assert len(free_edges(loops)) == 0
    enclosed = np.linalg.det(points[triangles(loops)]).sum() / 6
    assert enclosed == pytest.approx(np.ptp(points, axis=0).prod())
    solution.write_report(tmp_path)
    drawn = {path.stem for path in (tmp_path / "figures").iterdir()}
    assert drawn == {"geometry", "mesh", "stress", "front"}


def test_a_legend_of_many_keys_stays_inside_the_figure():
    geometry = STEPPED | {"step_thickness": [6.125, 24.125], "thickness": [10.125, 12.125]}
    case = CASE | {"geometry": geometry}
    figure = hullcrack.estimate(case).plot()
    figure.draw_without_rendering()
    box = figure.legends[0].get_window_extent()
    assert 0 <= box.x0 < box.x1 <= figure.bbox.width


def test_the_spike_at_a_sharp_corner_does_not_set_the_colours_but_a_holes_peak_does():
    def top_and_peak(geometry):
        solution = hullcrack.solve(geometry=PLATE | geometry, analysis=DRAFT)
        return solution.plot_stress().axes[-1].get_ylim()[1], solution.field.von_mises.max()

    top, peak = top_and_peak({"kind": "holed-plate", "radius": 25})
    assert top == peak == pytest.approx(300, rel=0.05)  # Kirsch
    top, peak = top_and_peak({"kind": "corner", "attachment_height": 100})
    assert 100 < top < peak / 2


def test_the_sketch_of_a_ship_model_is_its_own_elements():
    case = hullcrack.example("ship-deck").with_values({"crack.length": 25, "load.case": "hogging"})
    words = words_in(hullcrack.run(case, jobs=0).plot_sketch())
    assert "512 elements" in words
    assert "remeshed round the crack" in words
