"""A study's figures and other files, as images and downloads within the page.

The workflow has drawn the figures by the time that the page is made, so the page takes them from
their files. It draws only what it does not find, as in the folder of an earlier release.
"""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from imcb.output.kit.embedding import data_url
from imcb.study.report.results import Results
from imcb.support.files import PathLike

if TYPE_CHECKING:
    from imcb.study.report.figures.panels import Chart

INDEX = "index.json"
WHOLE_KINDS, PANEL_KINDS = ("pdf", "svg", "png"), ("pdf", "svg")
# For all the files in a page, in characters. The page stays small enough to be sent by mail.
ROOM = 8_500_000


class Download(NamedTuple):
    path: str  # within the results folder
    url: str  # empty if the page has no room for the file


class Picture(NamedTuple):
    title: str
    url: str
    downloads: list[Download]


@dataclass
class PageFigure:
    name: str
    title: str
    caption: str
    panels: list[Picture] = field(default_factory=list)
    downloads: list[Download] = field(default_factory=list)
    left_out: int = 0  # the panels for which the page has no room


def study_digest(folder: PathLike) -> str:
    """Tell one state of a study from another. Its provenance holds the digests of its summaries."""
    return hashlib.sha256(Path(folder, "provenance.json").read_bytes()).hexdigest()


def drawn(chart: "Chart") -> PageFigure:
    from imcb.study.report.figures.panels import chart_files

    images = (chart_files(chart.only(panel), ["svg"])["svg"] for panel in chart.panels)
    panels = [
        Picture(panel.title, data_url(image, "svg"), [])
        for panel, image in zip(chart.panels, images, strict=True)
    ]
    return PageFigure(chart.name, chart.title, chart.caption, panels)


class Attachments:
    """The files of one study, and the room that one page has left for them."""

    def __init__(self, results: Results) -> None:
        self.results = results
        self._room = ROOM
        self._urls: dict[str, str] = {}  # so that a cell that is run again takes no more room

    def downloads(self, *paths: str) -> list[Download]:
        """Embed those of these files that exist."""
        found = [path for path in paths if (self.results.folder / path).is_file()]
        return [Download(path, self._embed(path, self._room // 2)) for path in found]

    def _embed(self, path: str, room: int) -> str:
        if path not in self._urls and self._size([path]) <= room:
            file = self.results.folder / path
            self._urls[path] = data_url(file.read_bytes(), file.suffix.removeprefix("."))
            self._room -= len(self._urls[path])
        return self._urls.get(path, "")

    def _size(self, paths: Iterable[str]) -> int:
        files = (self.results.folder / path for path in paths if path not in self._urls)
        return sum(file.stat().st_size * 4 // 3 for file in files)

    @cached_property
    def _index(self) -> dict[str, list[Any]]:
        file = self.results.folder / "figures" / INDEX
        index = json.loads(file.read_text(encoding="utf-8")) if file.is_file() else {}
        return index["groups"] if index.get("study") == study_digest(self.results.folder) else {}

    def figures(self, group: str) -> list[PageFigure]:
        """Return those figures of a group that have something to show."""
        if group in self._index:
            figures = [self._stored(*entry) for entry in self._index[group]]
        else:
            from imcb.study.report.figures.groups import chart_groups

            groups, _ = chart_groups(self.results)
            figures = list(map(drawn, groups[group]()))
        return [figure for figure in figures if figure.panels or figure.left_out]

    def _stored(self, name: str, title: str, caption: str, panels: dict[str, str]) -> PageFigure:
        figure = PageFigure(name, title, caption)
        reserve = self._room // 2  # for the figures that follow
        for stem, panel_title in panels.items():
            pdf, svg = (f"figures/{stem}.{kind}" for kind in PANEL_KINDS)
            if self._size([pdf, svg]) > self._room - reserve:
                figure.left_out += 1
                continue
            image, download = self._embed(svg, self._room), self._embed(pdf, self._room)
            figure.panels.append(Picture(panel_title, image, [Download(pdf, download)]))
        figure.downloads = self.downloads(*(f"figures/{name}.{kind}" for kind in WHOLE_KINDS))
        return figure
