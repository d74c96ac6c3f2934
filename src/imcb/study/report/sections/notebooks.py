"""Running notebooks on a study, and rendering their text and outputs as one self-contained page.

Cells run in this process, in an IPython shell, which spares the start of a kernel. Tags say what
becomes of a cell on the page. Jupyter ignores them, and runs every cell.

- `if-paper`, `if-communities`: only for a study with the paper's data, or community budgets
- `if-output`: a text that is left out unless the code after it shows something
- `remove-cell`: for the notebook's reader alone, so neither run nor shown
- `remove-output`: run, but not shown
- `draws-SECTION`: draws the figures that `Report` shows for a notebook that draws none itself
"""

import json
import re
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from html import escape
from itertools import takewhile
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import matplotlib
import mistune
from IPython.core.displayhook import DisplayHook
from IPython.core.interactiveshell import InteractiveShell
from IPython.display import publish_display_data
from IPython.utils.capture import capture_output
from matplotlib_inline.backend_inline import set_matplotlib_formats
from traitlets.config import Config

from imcb.errors import InputError
from imcb.output.kit.html import framed
from imcb.study.locations import NOTEBOOK
from imcb.study.report.loading import Study, shared_with_notebooks
from imcb.study.report.sections.exhibits import Exhibits, Saved
from imcb.support.files import PathLike
from imcb.support.messages import shortened

# Our notebooks, in the page's order. A copy names its part in its metadata, and replaces that.
PARTS = {"comparison": NOTEBOOK.with_name("comparison.ipynb"), "replication": NOTEBOOK}
_exhibits: WeakKeyDictionary[Study, Exhibits] = WeakKeyDictionary()
_markdown = mistune.create_markdown(escape=False, plugins=["table", "strikethrough"])


@dataclass
class Cell:
    kind: str
    source: str
    tags: frozenset[str]
    place: str  # for a message
    outputs: list[str] = field(default_factory=list)  # as HTML


def exhibits_of(study: Study) -> Exhibits:
    return _exhibits.setdefault(study, Exhibits(study.folder))


def read_notebook(path: PathLike) -> tuple[str | None, list[Cell]]:
    """Return the part of the page that a notebook is for, if not the whole, and its cells."""
    try:
        document = json.loads(Path(path).read_bytes())
        part = document["metadata"].get("imcb", {}).get("part")
        return part if part in PARTS else None, [
            Cell(
                cell["cell_type"],
                "".join(cell["source"]),
                frozenset(cell["metadata"].get("tags", ())),
                f"{path}: cell {number}",
            )
            for number, cell in enumerate(document["cells"], start=1)
        ]
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise InputError(f"{path}: not a notebook as Jupyter saves one") from error


def _fitting(cells: Sequence[Cell], study: Study) -> list[Cell]:
    has = {
        "if-paper": study.has_paper_data,
        "if-communities": study.has_paper_data or study.has_community_budgets,
        "remove-cell": False,
    }
    return [cell for cell in cells if all(has.get(tag, True) for tag in cell.tags)]


def draw_section(study: Study, section: str) -> list[Saved]:
    """Run those cells of our notebooks that draw a section's figures, and return the figures."""
    exhibits, tags = exhibits_of(study), {"setup", f"draws-{section}"}
    before, writes = list(exhibits.saved.values()), exhibits.writes
    # Whoever asks only to see a figure in Jupyter has not asked for its files to be replaced.
    exhibits.writes = "nothing" if writes == "ours" else writes
    try:
        with shared_with_notebooks(study), matplotlib.rc_context():
            for _, cells in map(read_notebook, PARTS.values()):
                if any(f"draws-{section}" in cell.tags for cell in cells):
                    exec("\n".join(cell.source for cell in cells if cell.tags & tags), {})
    finally:
        exhibits.writes = writes
    return [saved for saved in exhibits.saved.values() if all(saved is not s for s in before)]


class _Hook(DisplayHook):
    """Displays a cell's last value, in place of printing it."""

    def write_output_prompt(self) -> None:
        pass

    def write_format_data(self, format_dict: dict[str, Any], md_dict: object = None) -> None:
        publish_display_data(format_dict)


class _Shell(InteractiveShell):
    def enable_gui(self, gui: str | None = None) -> None:
        """There are no windows to serve, but showing plots inline asks."""


@contextmanager
def _shell() -> Iterator[InteractiveShell]:
    """Start a shell like Jupyter's, without the user's settings and without a history."""
    config = Config(
        {"HistoryManager": {"enabled": False}, "InteractiveShell": {"colors": "nocolor"}}
    )
    main, path = sys.modules["__main__"], list(sys.path)
    with tempfile.TemporaryDirectory() as profile, matplotlib.rc_context():
        shell = _Shell.instance(config=config, displayhook_class=_Hook, ipython_dir=profile)
        shell.enable_matplotlib("inline")
        set_matplotlib_formats("png")
        sys.path.insert(0, "")
        try:
            yield shell
        finally:
            _Shell.clear_instance()
            sys.modules["__main__"], sys.path[:] = main, path


def run_cells(cells: Sequence[Cell], study: Study) -> list[Cell]:
    """Run those of a notebook's cells that fit the study, and return them with their outputs."""
    cells = _fitting(cells, study)
    with shared_with_notebooks(study), _shell() as shell:
        for cell in (cell for cell in cells if cell.kind == "code"):
            with capture_output() as captured:
                result = shell.run_cell(cell.source, store_history=True)
            error = result.error_before_exec or result.error_in_exec
            if isinstance(error, KeyboardInterrupt):
                raise error
            if error and "raises-exception" not in cell.tags:
                print(captured.stdout)  # the traceback, into the job's log
                reason = shortened(" ".join(str(error).split()), 200)
                raise InputError(f"{cell.place} raised {type(error).__name__}: {reason}") from error
            if "remove-output" not in cell.tags and not error:
                shown = [{"text/plain": captured.stdout}, *(o.data for o in captured.outputs)]
                cell.outputs = list(filter(None, map(_as_html, shown)))
    return cells


def _as_html(data: Mapping[str, Any]) -> str:
    if (markup := data.get("text/html", data.get("image/svg+xml"))) is not None:
        return markup
    if image := data.get("image/png"):
        return f'<img src="data:image/png;base64,{image}" alt="A plot made by the notebook">'
    if text := data.get("text/markdown"):
        return _prose(text)
    return f"<pre>{escape(text)}</pre>" if (text := data.get("text/plain")) else ""


def _prose(text: str) -> str:
    def anchored(heading: re.Match[str]) -> str:
        target = "-".join(re.findall(r"\w+", re.sub("<.*?>", "", heading[1])))
        return f'<h2 id="{target}">{heading[1]}</h2>'

    return f'<div class="prose">{re.sub("<h2>(.*?)</h2>", anchored, str(_markdown(text)))}</div>'


def render_page(study: Study, notebook: PathLike | None = None, threads: int = 1) -> str:
    """Run our notebooks, or the user's, which save the figures, and return the page."""
    exhibits = exhibits_of(study)
    exhibits.writes, exhibits.threads = "anything", threads
    notebooks = {part: read_notebook(path)[1] for part, path in PARTS.items()}
    if not study.goes_beyond_paper:
        del notebooks["comparison"]
    if notebook:
        part, own = read_notebook(notebook)
        notebooks = notebooks | {part: own} if part else {"": own}
    pieces: list[str] = []
    for part in sorted(notebooks, key=lambda part: part != "comparison"):
        # Each notebook opens with the title, which the page needs once.
        pieces += [p for p in _pieces(run_cells(notebooks[part], study)) if p not in pieces[:1]]
    html = exhibits.filled("\n".join(pieces))
    return framed(f"The {study.provenance['name']} study", _navigation(html) + html)


def _pieces(cells: Sequence[Cell]) -> Iterator[str]:
    for place, cell in enumerate(cells):
        following = takewhile(lambda after: after.kind == "code", cells[place + 1 :])
        wanted = "if-output" not in cell.tags or any(after.outputs for after in following)
        yield from [_prose(cell.source)] if cell.kind == "markdown" and wanted else cell.outputs


def _navigation(html: str) -> str:
    """Link to every section, unless the notebook has its own navigation."""
    sections = re.findall(r'<h2 id="([^"]+)">([^<]+)', html)
    links = "".join(f'<a href="#{target}">{title}</a>' for target, title in sections)
    return f'<nav aria-label="Sections">{links}</nav>' if links and "<nav" not in html else ""
