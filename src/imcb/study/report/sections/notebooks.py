"""Executing a notebook on a study's results, and rendering it as one self-contained page."""

import json
import os
import re
import subprocess
import tempfile
from importlib import import_module
from importlib.resources import files
from itertools import takewhile
from pathlib import Path

import nbformat
from jupyter_client.kernelspec import NATIVE_KERNEL_NAME, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

from imcb.errors import InputError
from imcb.output.kit.html import framed
from imcb.support.files import PathLike, write_text
from imcb.support.messages import shortened

_COLOUR_CODES = re.compile(r"\x1b\[[\d;]*m")


def execute_notebook(notebook: PathLike, folder: PathLike) -> nbformat.NotebookNode:
    """Run a notebook in this very interpreter, with IMCB_RESULTS naming the results folder."""
    try:
        document = nbformat.read(notebook, as_version=4)
    except (ValueError, TypeError, AttributeError, nbformat.ValidationError) as error:
        raise InputError(f"{notebook}: not a notebook as Jupyter saves one") from error
    # With no folders to search, only ipykernel's own kernel is found, and it is sys.executable.
    kernels = KernelSpecManager(kernel_dirs=[])
    manager = AsyncKernelManager(kernel_name=NATIVE_KERNEL_NAME, kernel_spec_manager=kernels)
    with tempfile.TemporaryDirectory() as profile:  # so that no IPython start-up file runs
        environment = {"IMCB_RESULTS": str(Path(folder).resolve()), "IPYTHONDIR": profile}
        client = NotebookClient(document, km=manager, timeout=None, startup_timeout=600)
        # This is called once a cell has been sent. So the exporter loads while the kernel works.
        client.on_cell_complete = lambda **_: import_module("nbconvert")
        failed: list[int] = []
        client.on_cell_error = lambda cell_index, **_: failed.append(cell_index + 1)
        try:  # A cell's error comes back as an exception; the kernel's own chatter is not wanted.
            client.execute(env=os.environ | environment, stderr=subprocess.DEVNULL, cleanup_kc=True)
        except CellExecutionError as error:
            print(_COLOUR_CODES.sub("", error.traceback))  # into the job's log
            reason = f"{error.ename}: {shortened(' '.join(error.evalue.split()), 200)}"
            raise InputError(f"{notebook}: cell {failed[-1]} raised {reason}") from error
    return document


def render_report(notebook: PathLike, folder: PathLike, output_html: PathLike) -> None:
    """Write the executed notebook's text and outputs, without its code, to `output_html`."""
    executed = execute_notebook(notebook, folder)
    from nbconvert import TemplateExporter

    executed.cells = _without_empty_sections(executed.cells)
    name = json.loads(Path(folder, "provenance.json").read_text(encoding="utf-8"))["name"]
    template = files(__package__) / "templates" / "notebook.html.j2"
    exporter = TemplateExporter(raw_template=template.read_text("utf-8"))
    html, _ = exporter.from_notebook_node(executed)
    write_text(output_html, framed(f"The {name} study", _navigation(html) + html))


def _without_empty_sections(cells: list[nbformat.NotebookNode]) -> list[nbformat.NotebookNode]:
    """Drop each text with the tag `if-output`, unless the code right after it shows something."""

    def shows(cell: nbformat.NotebookNode) -> bool:
        return any(output.get("data", {}).get("text/html") != "" for output in cell.outputs)

    return [
        cell
        for place, cell in enumerate(cells)
        if "if-output" not in cell.metadata.get("tags", ())
        or any(map(shows, takewhile(lambda after: after.cell_type == "code", cells[place + 1 :])))
    ]


def _navigation(html: str) -> str:
    """Link to every section, unless the notebook has its own navigation."""
    sections = re.findall(r'<h2 id="([^"]+)">([^<]+)', html)
    links = "".join(f'<a href="#{target}">{title}</a>' for target, title in sections)
    return f'<nav aria-label="Sections">{links}</nav>' if links and "<nav" not in html else ""
