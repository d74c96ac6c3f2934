"""Refusing a grid that cannot be run, before any run is paid for."""

from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from imcb.errors import InputError
from imcb.study.jobs.bundles import scratch_folder
from imcb.study.jobs.solving.functions import check_call
from imcb.study.jobs.solving.isolation import RunFailed
from imcb.study.jobs.solving.sandbox import Sandbox
from imcb.study.plan.grid import check_total
from imcb.study.plan.jobs import Checks


def check_grid(checks: Checks, every_facts: Iterable[Mapping[str, Any]], log: Path) -> None:
    """Check what the grid asks of each network, and of each function of the user's."""
    for (name, (total, lt)), facts in zip(checks.demands.items(), every_facts, strict=True):
        check_total(name, total, facts["nodes"])
        if lt and facts["against_lt"]:
            raise InputError(f"models: on {name}, {facts['against_lt']}, or give it `models: [ic]`")
    for key, reference, positional, keywords in checks.calls:
        call = partial(check_call, reference, positional, keywords)
        with scratch_folder("check") as scratch:
            sandbox = Sandbox(scratch, checks.folders, [])
            answer = sandbox.untraced(call, log.with_suffix(".import.log"))
        if isinstance(answer, RunFailed):
            raise InputError(f"{key}: {answer.reason}")
