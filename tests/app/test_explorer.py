"""The interactive report, worked with the pointer in a real browser, from a local file."""

import numpy as np
import pytest
from playwright.sync_api import expect

import hullcrack

SWEEP, BODY = "[data-kind=sweep]", "[data-kind=body]"
DOTS = """plot => plot.data.filter(trace => trace.mode == "markers")
    .flatMap(trace => trace.x.map((x, at) => [x, trace.y[at]]))"""
WORDS = "</script><a href='x'>&amp; %{x}"
PLATE = {"kind": "plate", "width": [400, 500], "length": 2000, "thickness": 12}

pytestmark = pytest.mark.filterwarnings("ignore::hullcrack.InputWarning")
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def results():
    lengths = {"from": 20, "to": 300, "count": 15}
    case = {"geometry": PLATE, "crack": {"length": lengths}, "analysis": {"accuracy": "draft"}}
    sweep = hullcrack.run(case, jobs=0).sweep
    sweep.table.columns["remark"] = [WORDS, "plain"] * 15
    return hullcrack.Results(sweep)


@pytest.fixture(scope="module")
def report(results, tmp_path_factory):
    return results.write_report(tmp_path_factory.mktemp("report"))


def opened(browser, report, **options):
    """The page, and a list that gathers its errors and whatever it tries to fetch."""
    page, faults = browser.new_page(**options), []
    page.set_default_timeout(120_000)
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    local = (report.as_uri(), "data:", "blob:")
    page.on("request", lambda asked: asked.url.startswith(local) or faults.append(asked.url))
    page.goto(report.as_uri())
    return page, faults


@pytest.fixture(scope="module")
def desktop(browser, report):
    return opened(browser, report, viewport={"width": 1100, "height": 900})


@pytest.fixture
def page(desktop):
    page, faults = desktop
    expect(page.locator(SWEEP)).to_have_attribute("data-state", "ready")
    page.get_by_role("button", name="Clear").click()
    for axis, column in (("x", "a_mm"), ("y", "Y"), ("colour", "width")):
        choose(page, axis, column)
    yield page
    assert faults == []


def choose(page, axis, column):
    page.get_by_label(axis, exact=True).select_option(column)


def dots(page):
    return np.array(sorted(page.locator(f"{SWEEP} .plot").evaluate(DOTS)))


def table_column(page, name):
    place = page.locator(f"{SWEEP} th").all_text_contents().index(name) + 1
    return page.locator(f"{SWEEP} td:nth-child({place})").all_text_contents()


def point_at(page, part):
    part.scroll_into_view_if_needed()
    box = part.bounding_box()
    centre = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(*centre)
    return centre


def test_the_axes_are_any_columns(page, results):
    choose(page, "x", "Y_tada")
    choose(page, "y", "K_MPa_sqrt_m")
    wanted = sorted(zip(results["Y_tada"], results["K_MPa_sqrt_m"], strict=True))
    np.testing.assert_allclose(np.sort(dots(page), axis=0), np.sort(wanted, axis=0), rtol=1e-5)
    expect(page.locator(".ytitle")).to_have_text("K_MPa_sqrt_m")


def test_filters_act_on_plot_and_table(page, results):
    page.locator("fieldset[name=width]").get_by_label("400").uncheck()
    page.get_by_label("filter by").select_option("Y")
    bound = page.locator("fieldset[name=Y]").get_by_label("from")
    bound.fill("2")
    bound.press("Enter")
    kept = (results["width"] == 500) & (results["Y"] >= 2)
    expect(page.locator(".count")).to_contain_text(f"{kept.sum()} of 30 rows")
    np.testing.assert_allclose(dots(page).T, [results["a_mm"][kept], results["Y"][kept]], rtol=1e-5)
    assert table_column(page, "row") == [str(row + 1) for row in np.flatnonzero(kept)]


def test_the_pointer_reads_a_row(page, results):
    point_at(page, page.locator(".scatterlayer .point").last)
    label = page.locator(".hoverlayer .hovertext")
    for words in (f"Y = {results['Y'][-1]:.5g}", "a_mm = 300", "width = 500"):
        expect(label).to_contain_text(words)


def test_a_heading_sorts_every_row_and_not_only_one_page(page, results):
    heading = page.locator(SWEEP).get_by_role("button", name="Y", exact=True)
    heading.click()
    page.locator("th[aria-sort] button").click()
    shown = table_column(page, "Y")
    page.get_by_role("button", name="Next").click()
    shown += table_column(page, "Y")
    np.testing.assert_allclose(np.array(shown, float), np.sort(results["Y"])[::-1], rtol=1e-4)
    page.locator(f"{SWEEP} th button").first.click()


def test_a_users_words_stay_text(page):
    choose(page, "colour", "remark")
    expect(page.locator(".legendtext").first).to_have_text(WORDS)
    assert page.locator(".widget a[href]").count() == 0


def test_no_button_shares_the_data(page):
    buttons = page.locator(f"{SWEEP} .modebar-btn")
    titles = buttons.evaluate_all("all => all.map(one => one.dataset.title.split(' ')[0])")
    assert titles == ["Zoom", "Pan", "Autoscale", "Download"]


def test_the_body_turns(page):
    body = page.locator(f"{BODY} .plot")
    body.scroll_into_view_if_needed()
    expect(page.locator(BODY)).to_have_attribute("data-state", "ready")
    page.locator(BODY).get_by_label("displacements").fill("0")
    page.keyboard.press("Enter")
    sizes = body.evaluate(
        "p => [...'xy'].map(n => Math.max(...p.data[0][n]) - Math.min(...p.data[0][n]))"
    )
    assert sizes == pytest.approx([2000, 500])
    x, y = point_at(page, body)
    page.mouse.down()
    page.mouse.move(x + 90, y + 60, steps=3)
    page.mouse.up()
    turned = "plot => Math.abs(plot._fullLayout.scene._scene.getCamera().eye.x) > 0.2"
    page.wait_for_function(turned, arg=body.element_handle())


def test_print_has_the_static_figures_and_table(page):
    static = page.locator("section.for-print table")
    expect(static).to_be_hidden()
    page.emulate_media(media="print")
    expect(static).to_be_visible()
    assert page.locator("img:visible").count() == page.locator("img").count() >= 4
    assert page.locator(".widget:visible").count() == 0
    page.emulate_media(media="screen")


def test_it_fits_a_phone(page):
    page.set_viewport_size({"width": 360, "height": 740})
    page.wait_for_function("() => document.documentElement.scrollWidth <= 360")
    parts = page.locator(".widget :is(select, input, fieldset, .main-svg)")
    assert (
        max(parts.evaluate_all("all => all.map(one => one.getBoundingClientRect().right)")) <= 360
    )
    page.set_viewport_size({"width": 1100, "height": 900})


def test_without_scripts_the_static_table_shows(browser, report):
    page, _ = opened(browser, report, java_script_enabled=False)
    assert page.locator("section.for-print table").is_visible()


@pytest.mark.slow
def test_ten_thousand_rows_on_a_touch_screen(browser, tmp_path):
    geometry = PLATE | {"width": {"from": 500, "to": 896, "count": 100}}
    case = {"geometry": geometry, "crack": {"length": {"from": 4, "to": 400, "count": 100}}}
    hullcrack.estimate(case, out=tmp_path)
    phone = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}
    page, faults = opened(browser, tmp_path / "report.html", **phone)
    expect(page.locator(SWEEP)).to_have_attribute("data-state", "ready")
    assert len(dots(page)) == 10_000
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    plot = page.locator(".nsewdrag")
    plot.tap(position={"x": 30, "y": plot.bounding_box()["height"] * 0.93})
    expect(page.locator(".hoverlayer .hovertext")).to_contain_text("width = ")
    page.locator("fieldset[name=width]").get_by_label("to", exact=True).fill("500")
    page.keyboard.press("Enter")
    expect(page.locator(".count")).to_contain_text("100 of 10,000 rows")
    assert faults == []
