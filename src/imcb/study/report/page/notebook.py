"""Executing a notebook on a study's results, and rendering it as one self-contained page."""

import json
import os
import subprocess
import tempfile
from importlib.resources import files
from pathlib import Path

import nbformat
from jupyter_client.kernelspec import NATIVE_KERNEL_NAME, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbconvert.exporters.templateexporter import TemplateExporter

from imcb.output.kit.html import framed
from imcb.support.files import PathLike, write_text


def execute_notebook(notebook: PathLike, folder: PathLike) -> nbformat.NotebookNode:
    """Run a notebook in this very interpreter, with IMCB_RESULTS naming the results folder."""
    document = nbformat.read(notebook, as_version=4)
    # With no folders to search, only ipykernel's own kernel is found, and it is sys.executable.
    kernels = KernelSpecManager(kernel_dirs=[])
    manager = AsyncKernelManager(kernel_name=NATIVE_KERNEL_NAME, kernel_spec_manager=kernels)
    with tempfile.TemporaryDirectory() as profile:  # so that no IPython start-up file runs
        environment = {"IMCB_RESULTS": str(Path(folder).resolve()), "IPYTHONDIR": profile}
        client = NotebookClient(document, km=manager, timeout=None, startup_timeout=600)
        # A cell's error comes back as an exception; the kernel's own chatter is not wanted.
        client.execute(env=os.environ | environment, stderr=subprocess.DEVNULL, cleanup_kc=True)
    return document


def render_report(notebook: PathLike, folder: PathLike, output_html: PathLike) -> None:
    """Write the executed notebook's text and outputs, without its code, to `output_html`."""
    executed = execute_notebook(notebook, folder)
    name = json.loads(Path(folder, "provenance.json").read_text(encoding="utf-8"))["name"]
    template = files(__package__) / "templates" / "notebook.html.j2"
    exporter = TemplateExporter(raw_template=template.read_text("utf-8"))
    html, _ = exporter.from_notebook_node(executed)
    write_text(output_html, framed(f"Seeding by community: the {name} study", html))
