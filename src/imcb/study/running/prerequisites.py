"""What must be at hand before the first job: the published datasets, and an environment."""

import sys
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import yaml

from imcb.study.datasets.sources import PUBLISHED
from imcb.study.locations import NOTEBOOK, PINS
from imcb.study.plan import Plan
from imcb.support.files import write_text
from imcb.support.messages import counted
from imcb.support.progress import showing_progress


class NoData(SystemExit):
    """The datasets cannot be had. Snakemake would print a traceback for an ordinary Exception."""

    def __init__(self, reason: object) -> None:
        super().__init__(f"Error: {reason}")
        self.reason = str(reason)


def require_data(datasets: Iterable[str]) -> None:
    """Get the published ones among these datasets, so that one message covers them all."""
    from imcb.study.datasets import download

    wanted = set(datasets)
    try:
        with showing_progress():
            download.obtain([source for name, source in PUBLISHED.items() if name in wanted])
    except (download.DataUnavailable, OSError) as error:
        raise NoData(error) from None


def announce(plan: Plan, solving: bool) -> None:
    """Say how large the grid is, if runs are about to start, and point out an unused notebook."""
    if solving:
        print(f"The grid has {counted(len(plan.grid), 'run')}.", file=sys.stderr)
    beside = Path("reports", NOTEBOOK.name)
    if not plan.config["report"] and beside.is_file() and not beside.samefile(NOTEBOOK):
        print(f"Note: {beside} is used only if the config has `report: {beside}`.", file=sys.stderr)


@cache
def conda_file() -> str:
    """Write the pins as a conda environment, and return its path.

    Snakemake creates the environment from a copy of the file, which therefore cannot refer to
    others as envs/environment.yaml does. imcb itself reaches a job on Snakemake's own path.
    """
    python = f"python={sys.version_info.major}.{sys.version_info.minor}"
    environment = {
        "channels": ["conda-forge"],  # conda 26.7 asks a mirror for "nodefaults" too, and fails
        "dependencies": [python, "pip", {"pip": PINS.read_text(encoding="utf-8").splitlines()}],
    }
    path = Path(".snakemake", "imcb-environment.yaml").absolute()
    write_text(path, yaml.safe_dump(environment, width=1000))
    return str(path)
