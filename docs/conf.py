"""Builds the manual into a searchable site: `make docs`. The pages stay plain Markdown."""

import re
from typing import Any

project = "imcb"
extensions = ["myst_parser"]
html_theme = "furo"
html_title = "imcb"
html_show_copyright = False
myst_heading_anchors = 4  # Headings get the same anchors as on GitHub.
suppress_warnings = ["misc.highlighting_failure"]  # Pygments knows no language called csv.


def _add_navigation(app: Any, name: str, source: list[str]) -> None:
    """Make the sidebar from the links under each heading of the index, so that no list repeats."""
    if name != "index":
        return
    listed: set[str] = set()
    for section in source[0].split("\n## ")[1:]:
        linked = dict.fromkeys(re.findall(r"\]\(([\w/-]+)\.md", section))
        pages = "\n".join(page for page in linked if page not in listed)
        listed.update(linked)
        source[0] += (
            f"\n```{{toctree}}\n:hidden:\n:caption: {section.splitlines()[0]}\n{pages}\n```\n"
        )


def setup(app: Any) -> None:
    app.connect("source-read", _add_navigation)
