"""Sphinx's settings."""

import sys
from importlib.metadata import version as installed_version
from pathlib import Path

from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx

sys.path.insert(0, str(Path(__file__).parent))

project = "hullcrack"
version = release = installed_version("hullcrack")
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx_copybutton",
    "api_pages",
    "docstrings",
    "equations",
    "navigation",
]
source_suffix = {".md": "markdown", ".rst": "restructuredtext"}
highlight_language = "text"
smartquotes_action = "D"  # dashes only: quotation marks often show what to type

# Only what a code host's Markdown has too.
myst_enable_extensions = ["dollarmath", "html_image"]
myst_heading_anchors = 4

default_role = "literal"
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # docstrings.py writes shorter ones
napoleon_google_docstring = False
napoleon_attr_annotations = False
napoleon_use_param = False  # so that names which share a description stay together
napoleon_use_rtype = False
napoleon_custom_sections = [("Attributes", "params_style")]
python_use_unqualified_type_names = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"hullcrack {release}"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_js_files = ["tables.js"]
html_copy_source = False
html_show_copyright = False
html_show_sphinx = False
html_theme_options = {"top_of_page_buttons": []}


def setup(app: Sphinx) -> None:
    app.add_lexer("csv", TextLexer)  # a code host knows this name, and Pygments does not
