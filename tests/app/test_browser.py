"""Reports in a real browser: no text clipped or overlapping, and nothing fetched."""

import html
import json
import os
import re
import subprocess

import pytest
from typer.testing import CliRunner

import hullcrack
from hullcrack.app.cli import app
from hullcrack.app.plots.style import new_figure
from hullcrack.app.reports.page import (
    Code,
    Facts,
    Note,
    Picture,
    Report,
    ReportSection,
    ReportTable,
)

# Each report is measured in frames, since a headless window cannot be as narrow as a phone.
MEASURE = """
onload = () => {
  const faults = [];
  for (const frame of document.querySelectorAll("iframe")) {
    const page = frame.contentDocument, width = page.documentElement.clientWidth, boxes = [];
    const fault = (what) => faults.push(`${frame.width}: ${what}`);
    page.querySelectorAll("details").forEach((part) => (part.open = true));
    if (page.documentElement.scrollWidth > width) fault("scrolls sideways");
    const walker = page.createTreeWalker(page.body, NodeFilter.SHOW_TEXT);
    while (walker.nextNode()) {
      const node = walker.currentNode, range = page.createRange();
      if (!node.data.trim() || node.parentElement.closest(".scroll")) continue;
      range.selectNodeContents(node);
      for (const box of range.getClientRects()) {
        if (box.left < -1 || box.right > width + 1) fault(`clipped: ${node.data}`);
        const meets = (other) =>
          Math.min(box.right, other.right) - Math.max(box.left, other.left) > 2 &&
          Math.min(box.bottom, other.bottom) - Math.max(box.top, other.top) > 2;
        if (boxes.some(meets)) fault(`overlaps: ${node.data}`);
        boxes.push(box);
      }
    }
    if (!boxes.length) fault("empty");
    for (const image of page.images) if (!image.naturalWidth) fault("broken image");
    for (const part of page.querySelectorAll("[src], [href]"))
      if (!/^(data:|#)/.test(part.getAttribute("src") ?? part.getAttribute("href")))
        fault("points outside");
    for (const link of page.querySelectorAll("a[href^='#']"))
      if (!page.getElementById(link.getAttribute("href").slice(1))) fault("dead link");
    if (frame.contentWindow.performance.getEntriesByType("resource").length) fault("fetches");
  }
  document.body.textContent = "FAULTS" + JSON.stringify(faults);
};
"""


def faults_of(chromium, page, folder):
    frames = "".join(
        f'<iframe width="{width}" height="800" srcdoc="{html.escape(page)}"></iframe>'
        for width in (1280, 360)
    )
    probe = folder / "probe.html"
    probe.write_text(f'<meta charset="utf-8"><script>{MEASURE}</script>{frames}', encoding="utf-8")
    as_root = ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    flags = ["--headless", "--disable-gpu", "--dump-dom", f"--user-data-dir={folder}/user"]
    command = [*chromium, *flags, *as_root, probe.as_uri()]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300, check=True)
    return json.loads(html.unescape(re.search(r"FAULTS(\[.*\])", done.stdout)[1]))


@pytest.fixture(scope="module")
def crowded_page(tmp_path_factory):
    word = "unbroken_" * 20
    blocks = [
        word,
        Note(word),
        Facts({word: word, "Points": 1200}),
        Code(word),
        ReportTable([{f"column_{number}": number / 7 for number in range(30)}] * 50, word),
        Picture("blank", new_figure(), word),
    ]
    sections = [ReportSection(word, blocks, folded=number == 3) for number in range(4)]
    return Report(word, blocks, sections).write(tmp_path_factory.mktemp("page")).read_text("utf-8")


def test_a_crowded_report_fits_a_desktop_and_a_phone(chromium, crowded_page, tmp_path):
    assert faults_of(chromium, crowded_page, tmp_path) == []


def test_the_measure_notices_a_spoilt_page(chromium, crowded_page, tmp_path):
    spoilt = crowded_page.replace("overflow-wrap: anywhere;", "line-height: 0.3;")
    spoilt += '<img src="absent.png"><a href="#nowhere">on</a>'
    found = " ".join(faults_of(chromium, spoilt, tmp_path))
    for fault in ("360: scrolls sideways", "clipped", "overlaps", "broken image", "points outside"):
        assert fault in found
    assert "dead link" in found


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        "estimate tee",
        "run straightening",
        "run ship-deck",
        "run surface-crack",
        "run turning",
        "calibrate formula",
        "life found-crack",
        "life assessment",
        "reliability inspection-plan",
        "validate edge-crack",
        "inspect ship-deck",
    ],
)
def test_each_kind_of_report_fits_a_desktop_and_a_phone(chromium, command, tmp_path):
    name, subject = command.split()
    if name != "validate":
        case = hullcrack.init(subject, out=tmp_path)
        subject = str(case.with_suffix(".bdf") if name == "inspect" else case)
    done = CliRunner().invoke(app, [name, subject, "--out", str(tmp_path / "out")])
    assert done.exit_code == 0, done.output
    assert (
        faults_of(chromium, (tmp_path / "out" / "report.html").read_text("utf-8"), tmp_path) == []
    )
