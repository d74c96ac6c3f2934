"""Writing the figures: each panel by itself as PDF and SVG, and each whole figure also as PNG."""

import gc
import json
import re
import sys
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from imcb.study.report.figures.fonts import font_families
from imcb.study.report.figures.groups import chart_groups
from imcb.study.report.figures.panels import Chart, chart_files
from imcb.study.report.page.attachments import INDEX, PANEL_KINDS, WHOLE_KINDS, study_digest
from imcb.study.report.results import Results
from imcb.support.files import PathLike, replacing, write_text

_MOST_PANELS = 6  # that fit a page
_LONGEST_NAME = 120

Drawing = tuple[Chart, Path, tuple[str, ...]]  # with its files' stem and their formats
Index = dict[str, list[object]]


def write_figures(folder: PathLike, into: PathLike | None = None, threads: int = 1) -> None:
    """Fill an empty directory, by default `figures` among the results, with a study's figures.

    Its index lists them, so that the page can show them without drawing them again.
    """
    target = Path(into or Path(folder, "figures"))
    index: Index = {}
    drawings = _drawings(Results(folder), target, index)
    # Only a forked worker starts at once, and forking is safe only on Linux.
    if threads > 1 and sys.platform == "linux":
        font_families()  # made once, for all the workers
        # Freezing spares each worker from searching what it inherited for garbage.
        with ProcessPoolExecutor(threads, get_context("fork"), gc.freeze) as workers:
            list(workers.map(_draw, drawings))
    else:
        list(map(_draw, drawings))
    write_text(target / INDEX, json.dumps({"study": study_digest(folder), "groups": index}) + "\n")


def _drawings(results: Results, target: Path, index: Index) -> Iterator[Drawing]:
    """Yield what there is to draw as soon as it is known, and enter it in the index."""
    groups, wanted = chart_groups(results)
    for group in wanted:
        index[group] = []
        for chart in groups[group]():
            # The paper's study always has Figures 2 to 5, even if one must say why it is empty.
            if 0 < len(chart.panels) <= _MOST_PANELS or group == "paper":
                yield chart, target / chart.name, WHOLE_KINDS
            titles = {}
            for name, panel in zip(_panel_files(chart), chart.panels, strict=True):
                yield chart.only(panel), target / name, PANEL_KINDS
                titles[name] = panel.title
            index[group].append([chart.name, chart.title, chart.caption, titles])


def _panel_files(chart: Chart) -> list[str]:
    """Name the panels by their titles, so that a manuscript finds them again in a larger grid."""
    names, seen = [], Counter[str]()
    for panel in chart.panels:
        words = re.findall(r"[a-z0-9]+", f"{chart.name} {panel.title}".replace("β", "beta").lower())
        name = "-".join(words)[:_LONGEST_NAME]
        seen[name] += 1
        names.append(f"panels/{name}" + f"_{seen[name]}" * (seen[name] > 1))
    return names


def _draw(drawing: Drawing) -> None:
    chart, stem, kinds = drawing
    for kind, content in chart_files(chart, kinds).items():
        with replacing(f"{stem}.{kind}") as scratch:
            scratch.write_bytes(content)
