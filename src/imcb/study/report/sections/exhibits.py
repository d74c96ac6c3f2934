"""The figures that a notebook saves: as files among the results, and as parts of the page."""

import gc
import json
import re
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from multiprocessing import get_context
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Literal, NamedTuple

import pandas as pd
from IPython.display import HTML
from matplotlib.figure import Figure

from imcb.errors import InputError
from imcb.output.kit.embedding import data_url
from imcb.output.kit.html import templates
from imcb.study.report.charts.files import PANEL_KINDS, figure_files, panel_titles
from imcb.study.store import digest
from imcb.support.files import replacing, write_text
from imcb.support.messages import shortened, shown
from imcb.support.safe_csv import guard_cell

# For all the files in a page, in characters. The page stays small enough to be sent by mail.
ROOM = 8_500_000
# These list the files that imcb wrote: the workflow's, and those of notebooks run in Jupyter.
_PUBLISHED, _SAVED = "published.json", "saved.json"


def html(template: str, macro: str, *arguments: object) -> HTML:
    module = templates(__package__).get_template(f"{template}.html.j2").module
    return HTML(str(getattr(module, macro)(*arguments)).strip())


class Download(NamedTuple):
    path: str  # within the results folder
    url: str  # empty if the page has no room for the file


@dataclass
class Saved:
    """A saved figure. It displays as its panels, with its caption and its downloads."""

    exhibits: "Exhibits" = field(repr=False)
    name: str
    title: str
    caption: str
    panels: dict[str, str]  # their titles, by the stem of their files; none if it had no data
    folded: bool = False
    spared: list[str] = field(default_factory=list)  # the user's files that stood in its way

    def _repr_html_(self) -> str:
        return self.exhibits.markup(self) if self.panels else ""


class Exhibits:
    """The files of one study, and the room that one page has left for them.

    Attributes
    ----------
    writes : str
        What saving a figure may replace. In Jupyter that is `ours`, which spares every file that
        imcb did not write. It is `anything` in the scratch folder in which a page is made.
    threads : int
        How many figures of a page may be written at once.
    saved : dict
        The figures so far, by name.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.writes: Literal["nothing", "ours", "anything"] = "ours"
        self.threads = 1
        self.saved: dict[str, Saved] = {}
        self._contents: dict[str, bytes] = {}  # of files that may differ from those in the folder
        self._embedded: dict[str, int] = {}  # so that a cell that is run again takes no more room
        self._writers: dict[str, tuple[BaseProcess, Callable[[], None]]] = {}

    def save(self, figure: Figure, data: pd.DataFrame, saved: Saved) -> Saved:
        if not re.fullmatch(r"\w[\w.-]*", saved.name):
            raise InputError(f"{shown(saved.name)} cannot name a figure; use letters, digits and -")
        self.saved[saved.name] = saved
        if not len(data):
            return saved
        saved.panels = panel_titles(figure, saved.name)

        def write() -> None:
            try:
                files = figure_files(figure, saved.name) | {f"{saved.name}.csv": _csv(data)}
            except (ValueError, RuntimeError) as error:  # as for a label that TeX cannot set
                reason = f"could not be written: {shortened(str(error).strip(), 200)}"
                raise InputError(f"the figure {shown(saved.name)} {reason}") from error
            saved.spared = self._keep({f"figures/{name}": files[name] for name in files})

        # A forked process has the figure as it is now, and writes it while the notebook goes on.
        if self.threads > 1 and sys.platform == "linux":
            self._wait(0 if saved.name in self._writers else self.threads - 1)
            (writer := get_context("fork").Process(target=_once, args=[write], daemon=True)).start()
            self._writers[saved.name] = writer, write
        else:
            write()
        return saved

    def _wait(self, most: int) -> None:
        while len(self._writers) > most:
            ended = wait([writer.sentinel for writer, _ in self._writers.values()])
            for name in [name for name, (w, _) in self._writers.items() if w.sentinel in ended]:
                writer, write = self._writers.pop(name)
                writer.join()
                if writer.exitcode:
                    write()  # once more, here, to raise its error

    def markup(self, saved: Saved) -> str:
        """Return a figure as HTML or, while a page is being made, a mark for `filled`."""
        if self.writes == "anything":
            return f"<!--figure {saved.name}-->"
        return html("parts", "figure", saved, self).data

    def filled(self, page: str) -> str:
        """Wait until the figures are written, and put them in place of their marks."""
        self._wait(0)
        return re.sub(
            r"<!--figure (\S+)-->",
            lambda mark: html("parts", "figure", self.saved[mark[1]], self).data,
            page,
        )

    def _keep(self, files: Mapping[str, bytes]) -> list[str]:
        """Write these files, and return those that would have replaced a file of the user's."""
        if self.writes != "anything":
            self._contents |= files
        if self.writes == "nothing":
            return []
        spared = []
        if self.writes == "ours":
            record = self._record(_SAVED)
            ours = {*record.values(), *self._record(_PUBLISHED).values()}
            there = (path for path in files if (self.folder / path).exists())
            spared = [
                path for path in there if digest((self.folder / path).read_bytes()) not in ours
            ]
        written = {path: content for path, content in files.items() if path not in spared}
        for path, content in written.items():
            with replacing(self.folder / path) as scratch:
                scratch.write_bytes(content)
        if self.writes == "ours" and (record or not (self.folder / _SAVED).exists()):
            record |= {path: digest(written[path]) for path in written}
            listing = {"format": "imcb saved", "version": 1, "files": record}
            write_text(self.folder / _SAVED, json.dumps(listing, indent=1) + "\n")
        return spared

    def _record(self, name: str) -> dict[str, str]:
        """Read a list of digests. One that is missing or damaged vouches for no file."""
        try:
            listing = json.loads((self.folder / name).read_bytes())
            return dict(listing["files"]) if listing["format"].startswith("imcb ") else {}
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return {}

    def _content(self, path: str) -> bytes:
        """Read a file for the page. In Jupyter, one that was not just made may be out of date."""
        if self.writes == "anything" and (self.folder / path).is_file():
            return (self.folder / path).read_bytes()
        return self._contents.get(path, b"")

    def downloads(self, *paths: str) -> list[Download]:
        """Embed those of these files that exist."""
        return self._downloads(list(filter(self._content, paths)), self._room() // 6)

    def pictures(self, saved: Saved) -> list[tuple[str, str, list[Download]]]:
        """Return the title, image and download of each panel that the page has room for."""
        found, reserve = [], self._room() // 2  # for the figures that follow
        for stem, title in saved.panels.items():
            paths = [f"figures/{stem}.{kind}" for kind in PANEL_KINDS]
            if self._size(paths) <= self._room() - reserve:
                pdf, svg = self._downloads(paths, ROOM)
                found.append((title, svg.url, [pdf] * (stem != saved.name)))
        return found

    def _downloads(self, paths: list[str], most: int) -> list[Download]:
        found = []
        for path in paths:
            fits = self._size([path]) <= most
            url = data_url(self._content(path), path.rpartition(".")[2]) if fits else ""
            self._embedded |= {path: len(url)} if fits else {}
            found.append(Download(path, url))
        return found

    def _room(self) -> int:
        return ROOM - sum(self._embedded.values())

    def _size(self, paths: list[str]) -> int:
        return sum(len(self._content(p)) * 4 // 3 for p in paths if p not in self._embedded)


def _once(write: Callable[[], None]) -> None:
    gc.disable()  # Searching what it inherited for garbage would make a process copy it all.
    write()


def _csv(data: pd.DataFrame) -> bytes:
    """Write the plotted numbers so that a spreadsheet takes no name for a formula."""

    def guarded(value: object) -> object:
        return guard_cell(value) if isinstance(value, str) else value

    frame = pd.DataFrame(data)
    frame = frame.reset_index(drop=not any(frame.index.names)).map(guarded).rename(columns=guarded)
    return frame.to_csv(index=False, float_format="%.8g", lineterminator="\n").encode()
