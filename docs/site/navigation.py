"""Makes the site's tree from the links on each folder's index.md, so that pages stay plain.

Sphinx then warns of any page that its folder's index leaves out.
"""

import re
from pathlib import PurePosixPath

from sphinx.application import Sphinx

OWN_PAGE = re.compile(r"\]\((\w[\w-]*(?:/index)?)\.md\)")
"""A link to a page of the same folder, or to the index of a folder inside it."""


def add_tree(app: Sphinx, name: str, source: list[str]) -> None:
    if PurePosixPath(name).name != "index":
        return
    pages = dict.fromkeys(OWN_PAGE.findall(source[0]))
    source[0] += "\n".join(["\n```{toctree}", ":hidden:", *pages, "```\n"])


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_tree)
