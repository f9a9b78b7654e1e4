"""The manual as a site, in a real browser: readable on a phone, linked whole, and offline."""

import html
import json
import runpy
from pathlib import Path
from urllib.parse import unquote, urldefrag

import pytest
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from playwright.sync_api import expect

DOCS = Path(__file__).parents[1] / "docs"
TYPESET = "() => window.MathJax?.startup?.promise"
TEX_ERRORS = """() => [...document.querySelectorAll("svg [data-mjx-error]")]
  .map(error => error.dataset.mjxError)"""
# Text may run past the window only in printed output, which keeps its columns and scrolls.
CLIPPED = """async () => {
  await new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn)));
  const faults = [], width = document.documentElement.clientWidth;
  if (document.documentElement.scrollWidth > width) faults.push("scrolls sideways");
  const article = document.querySelector("article"), range = document.createRange();
  const walker = document.createTreeWalker(article, NodeFilter.SHOW_TEXT);
  const isClipped = (box, element) => {
    for (let part = element; part !== document.body; part = part.parentElement) {
      const overflow = getComputedStyle(part).overflowX, frame = part.getBoundingClientRect();
      if (overflow === "auto" && part.closest(".highlight-text")) return false;
      if (overflow !== "visible" && box.right > frame.right + 1) return true;
    }
    return box.left < -1 || box.right > width + 1;
  };
  while (walker.nextNode()) {
    const node = walker.currentNode;
    if (!node.data.trim() || node.parentElement.closest("mjx-container, .headerlink")) continue;
    range.selectNodeContents(node);
    if (isClipped(range.getBoundingClientRect(), node.parentElement))
      faults.push(`clipped: ${node.data}`);
  }
  for (const picture of article.querySelectorAll("img, mjx-container > svg"))
    if (isClipped(picture.getBoundingClientRect(), picture.parentElement))
      faults.push(`clipped: ${picture.alt ?? picture.parentElement.textContent}`);
  for (const image of document.images) if (!image.naturalWidth) faults.push("broken image");
  return faults;
}"""
LINKS = "() => [...document.querySelectorAll('a[href]')].map(link => link.href)"
ANCHORS = "() => [...document.querySelectorAll('[id]')].map(part => part.id)"

builder = runpy.run_path(str(DOCS / "site" / "build.py"))


@pytest.fixture(scope="module")
def tab(browser):
    return browser.new_page()


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    assert builder["build"](folder, gallery=False) == 0
    return folder


def equations_of(page):
    reader = MarkdownIt().enable("table").use(dollarmath_plugin)
    for block in reader.parse(page.read_text("utf-8")):
        yield from (t.content for t in (block, *(block.children or ())) if "math" in t.type)


def tex_errors(tab, equations, folder):
    typesetter = runpy.run_path(str(DOCS / "site" / "equations.py"))
    page = folder / "equations.html"
    page.write_text(
        f'<meta charset="utf-8"><script>MathJax = {json.dumps(typesetter["SETTINGS"])}</script>'
        f'<script src="{typesetter["SCRIPT"].as_uri()}"></script>'
        + "".join(rf"<p>\[{html.escape(equation)}\]</p>" for equation in equations),
        encoding="utf-8",
    )
    tab.goto(page.as_uri())
    tab.evaluate(TYPESET)
    assert tab.locator("mjx-container").count() == len(equations)
    return tab.evaluate(TEX_ERRORS)


def test_every_equation_can_be_typeset(tab, tmp_path):
    equations = {equation for page in DOCS.rglob("*.md") for equation in equations_of(page)}
    assert equations
    errors = tex_errors(tab, [*equations, r"\sqroot{a}"], tmp_path)
    assert errors == [r"Undefined control sequence \sqroot"]


def test_the_build_leaves_a_folder_of_other_files_alone(tmp_path):
    (tmp_path / "thesis.tex").write_text("years of work")
    with pytest.raises(SystemExit, match="holds files already"):
        builder["build"](tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.tex"]


def layout_faults(tab):
    faults = []
    for width in (1280, 360):
        tab.set_viewport_size({"width": width, "height": 800})
        faults += [f"{width}: {fault}" for fault in tab.evaluate(CLIPPED)]
    return faults


@pytest.mark.slow
def test_every_page_fits_links_and_fetches_nothing(browser, site):
    faults, links, anchors = [], {}, {}
    inside = (site.as_uri(), "data:")
    watched = browser.new_page()
    watched.on("request", lambda asked: asked.url.startswith(inside) or faults.append(asked.url))
    watched.on("requestfailed", lambda asked: faults.append(f"missing: {asked.url}"))
    watched.on("pageerror", lambda error: faults.append(f"{watched.url}: {error}"))
    for page in sorted(site.rglob("*.html")):
        watched.goto(page.as_uri())
        watched.evaluate(TYPESET)
        found = layout_faults(watched) + watched.evaluate(TEX_ERRORS)
        faults += [f"{page.relative_to(site)}: {fault}" for fault in found]
        links |= dict.fromkeys(watched.evaluate(LINKS), page.name)
        anchors[page.as_uri()] = {"", *watched.evaluate(ANCHORS)}
    files = {path.as_uri(): {""} for path in site.rglob("*")} | anchors
    for link, page in links.items():
        target, anchor = urldefrag(link)
        if target.startswith("file:") and unquote(anchor) not in files.get(target, ()):
            faults.append(f"{page}: dead link to {link}")
    assert len(anchors) > len(list(DOCS.rglob("*.md")))
    assert not faults, "\n".join(faults)


@pytest.mark.slow
def test_the_api_reference_has_short_types_and_no_folder_of_this_machine(site):
    text = "".join(page.read_text("utf-8") for page in site.glob("reference/api-*.html"))
    assert "array_like" in text
    noise = ("_SupportsArray", "float64", "Alias for field", ">Type<", DOCS.parent.as_posix())
    assert [words for words in noise if words in text] == []


@pytest.mark.slow
def test_the_measure_notices_clipped_text(tab, site):
    tab.goto((site / "index.html").as_uri())
    tab.add_style_tag(content="article p { white-space: nowrap; overflow: hidden }")
    assert any(fault.startswith("360: clipped") for fault in layout_faults(tab))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "page"), [("rainflow", "how-to/records"), ("assess_life", "reference/api-life")]
)
def test_search_finds_pages_and_public_names(tab, site, words, page):
    tab.goto(f"{(site / 'search.html').as_uri()}?q={words}")
    expect(tab.locator(f".search a[href*='{page}']").first).to_be_visible(timeout=60_000)
