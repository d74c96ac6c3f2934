"""`imcb notebook`: opening a copy of the report's notebook on a study, in Jupyter."""

import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

from imcb.errors import InputError
from imcb.output.terminal import tell
from imcb.study.locations import NOTEBOOK
from imcb.study.plan.files import CONFIG, Files
from imcb.study.report.loading import load_study
from imcb.study.report.sections.notebooks import PARTS


def open_notebook(folder: Path, part: str | None) -> int:
    """Copy the notebook for this part of the report, unless that has been done, and open it."""
    fitting = "comparison" if load_study(folder).goes_beyond_paper else "replication"
    if not find_spec("jupyterlab"):
        raise InputError(
            f"Jupyter is not installed; run: {sys.executable} -m pip install jupyterlab"
        )
    name, part = folder.resolve().name, part or fitting
    copy = Path(f"{name}.ipynb" if part == fitting else f"{name}-{part}.ipynb")
    if not copy.exists():
        shutil.copyfile(PARTS.get(part, NOTEBOOK.with_name("explore.ipynb")), copy)
    Files(folder.parent).note(str(copy), CONFIG)  # so that editing it makes no program run again
    tell(f"Opening {copy} on {folder}. Ctrl-C here ends Jupyter.")
    variables = {**os.environ, "IMCB_RESULTS": str(folder.resolve())}
    command = [sys.executable, "-m", "jupyterlab", str(copy)]
    if os.name == "posix":  # Jupyter then takes our place, and handles Ctrl-C in its own way
        os.execve(sys.executable, command, variables)
    return subprocess.run(command, env=variables, check=False).returncode
