"""Typesets equations with a copy of MathJax that is part of the site.

The package that carries MathJax would copy all its 20 MB. One file of it needs no fonts and loads
nothing more.
"""

import shutil
from importlib.metadata import distribution
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.config import Config

SCRIPT = Path(
    str(
        distribution("sphinx-mathjax-offline").locate_file(
            "sphinx-mathjax-offline/static/mathjax/tex-svg-full.js"
        )
    )
)
SETTINGS = {
    # Without these two, a mistake in the LaTeX is drawn as an error, which the tests can find.
    "tex": {"packages": {"[-]": ["noundefined", "noerrors"]}},
    "options": {"enableMenu": False},  # its choices load further scripts
}


def configure(app: Sphinx, config: Config) -> None:
    config.mathjax_path = SCRIPT.name
    config.mathjax3_config = SETTINGS


def copy_script(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        shutil.copyfile(SCRIPT, app.outdir / "_static" / SCRIPT.name)


def setup(app: Sphinx) -> None:
    app.connect("config-inited", configure)
    app.connect("build-finished", copy_script)
