"""A figure as files: each panel by itself as PDF and SVG, and the whole also as PNG."""

import re
from collections import Counter
from string import ascii_lowercase

from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from imcb.output.kit.images import encode, without_glyph_warnings

WHOLE_KINDS, PANEL_KINDS = ("pdf", "svg", "png"), ("pdf", "svg")
_MOST_PANELS = 6  # that fit a page
_LONGEST_NAME = 120


def panel_titles(figure: Figure, name: str) -> dict[str, str]:
    """Name the panels' files by their titles, so that a manuscript finds them in a larger grid.

    A figure without subfigures is its own only panel.
    """
    titles, seen = {}, Counter[str]()
    for title in (str(panel.get_label() or panel.get_suptitle()) for panel in figure.subfigs):
        words = re.findall(r"[a-z0-9]+", f"{name} {title}".replace("β", "beta").lower())
        stem = "-".join(words)[:_LONGEST_NAME]
        seen[stem] += 1
        titles[f"panels/{stem}" + f"_{seen[stem]}" * (seen[stem] > 1)] = title
    return titles or {name: figure.get_suptitle()}


def figure_files(figure: Figure, name: str) -> dict[str, bytes]:
    """Return the content of each file, by its path within figures/."""
    files, panels = dict[str, bytes](), figure.subfigs
    with without_glyph_warnings():
        if panels and not figure.get_layout_engine():
            # Laid out once here, since a figure with its own engine would be for every file.
            ConstrainedLayoutEngine(hspace=0, wspace=0, h_pad=0.03, w_pad=0.06).execute(figure)
        for stem, panel in zip(panel_titles(figure, name), panels, strict=bool(panels)):
            for other in panels:
                other.set_visible(other is panel)
            box = panel.bbox.transformed(figure.dpi_scale_trans.inverted())
            files |= {f"{stem}.{kind}": encode(figure, kind, box) for kind in PANEL_KINDS}
        if len(panels) <= _MOST_PANELS:
            titles = [panel.get_suptitle() for panel in panels]
            letters = [f"({letter}) " * (len(panels) > 1) for letter in ascii_lowercase]
            _retitle(figure, list(map(str.__add__, letters, titles)))
            files |= {f"{name}.{kind}": encode(figure, kind) for kind in WHOLE_KINDS}
            _retitle(figure, titles)
    return files


def _retitle(figure: Figure, titles: list[str]) -> None:
    for panel, title in zip(figure.subfigs, titles, strict=True):
        panel.set_visible(True)
        for text in panel.texts:
            if text.get_text() == panel.get_suptitle():
                text.set_text(title)
