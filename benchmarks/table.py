"""The one table of measurements, and its place in the docs."""

import datetime
import platform
import re
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from imcb.support.files import write_text
from imcb.support.threads import available_cores

_START, _END = "<!-- make bench writes from here -->", "<!-- make bench writes up to here -->"


class Row(NamedTuple):
    work: str
    graph: str
    two_threads: str
    one_thread: str = ""
    peer: str = ""
    ratio: str = ""
    target: str = ""


def figure(value: float) -> str:
    """Three significant digits.

    >>> figure(1234567), figure(0.012345)
    ('1,230,000', '0.0123')
    """
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if rounded >= 100 else f"{rounded:g}"


def judged(target: str, met: bool) -> str:
    return f"{target}: {'met' if met else '**missed**'}"


def line(cells: tuple[str, ...]) -> str:
    return f"| {' | '.join(cells)} |"


def markdown(rows: list[Row], stolen: float) -> str:
    """`stolen` is the share of processor time that a virtual machine's host withheld."""
    header = ("Work", "Graph", "imcb, 2 threads", "1 thread", "Peer", "imcb's lead", "Target")
    lines = [line(header), line(("---",) * len(header)), *map(line, rows)]
    cpuinfo = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    return "\n".join(lines) + (
        f"\n\nMeasured on {datetime.date.today()} with {available_cores()} cores of "
        f"{named[1] if named else platform.machine()}, Python {platform.python_version()} "
        f"and numba {version('numba')}. The host withheld {stolen:.0%} of the time asked of it."
    )


def write_into(page: Path, table: str) -> None:
    before, _, rest = page.read_text(encoding="utf-8").partition(_START)
    _, marker, after = rest.partition(_END)
    if not marker:
        raise ValueError(f"{page} has no place marked for the table")
    write_text(page, f"{before}{_START}\n\n{table}\n\n{_END}{after}")
