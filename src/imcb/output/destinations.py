"""The files that a call is to write: checked before the work, written after it."""

import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from imcb.errors import InputError
from imcb.network.communities import Partition
from imcb.network.graph import Network
from imcb.output.points import named_points
from imcb.support.checks import is_path, refusal
from imcb.support.files import PathLike, write_text
from imcb.support.safe_csv import write_rows


class NotSaved(InputError):
    """A file could not be written after the work was done. `result` holds that work."""

    result: Any = None


@dataclass(frozen=True)
class PlanFiles:
    """The seeds' CSV file and the page of `select` or `evaluate`. Either may be None."""

    seeds: Path | None
    report: Path | None

    @classmethod
    def checked(cls, output: object, report: object, inputs: Iterable[PathLike]) -> "PlanFiles":
        read = list(inputs)
        seeds_path = None if output is None else writable("output", output, read)
        report_path = None if report is None else writable("report", report, read)
        if seeds_path is not None and seeds_path == report_path:
            raise InputError(f"output and report are the same file, {output}")
        return cls(seeds_path, report_path)

    def write(
        self, result: Any, network: Network, community: np.ndarray, seeds: np.ndarray
    ) -> None:
        """Write an `Evaluation`. `community` and `seeds` give its nodes by number."""
        if self.seeds is not None:
            with saving(self.seeds, result):
                write_rows(self.seeds, *result._seed_table())
        if self.report is not None:
            from imcb.output.pages.result import report_page

            page = report_page(result.to_dict(), network.graph, community, seeds.tolist())
            with saving(self.report, result):
                write_text(self.report, page)


@dataclass(frozen=True)
class TradeoffFiles:
    """The folder and the page of `tradeoff`. Each point gets a budgets file and a seeds file."""

    folder: Path | None
    report: Path | None
    inputs: list[PathLike]

    @classmethod
    def checked(cls, output: object, report: object, inputs: Iterable[PathLike]) -> "TradeoffFiles":
        read, folder = list(inputs), None
        if output is not None:
            if not is_path(output) or str(output) in ("", "-"):
                raise refusal("output", "a folder's name", output)
            if (folder := Path(output)).is_file():
                raise InputError(f"output {output} is a file; name a folder")
            writable("output", folder / "budgets-1.csv", read)
        return cls(folder, None if report is None else writable("report", report, read), read)

    def write(self, result: Any, network: Network, partition: Partition) -> None:
        """Write a `Tradeoff`, whose seeds are in this network and these communities."""
        fields = result.to_dict()
        for name, point in named_points(fields).items() if self.folder else ():
            for kind, header, rows in (
                ("budgets", ["community", "budget"], point["budgets"].items()),
                ("seeds", ["node"], zip(point["seeds"])),
            ):
                with saving(path := Path(self.folder or "", f"{kind}-{name}.csv"), result):
                    write_rows(writable("output", path, self.inputs), header, rows)
        if self.report is not None:
            from imcb.output.pages.tradeoff import tradeoff_page

            seeds = {seed for point in named_points(fields).values() for seed in point["seeds"]}
            home = {s: partition.names[partition.community[network.numbers[s]]] for s in seeds}
            with saving(self.report, result):
                write_text(self.report, tradeoff_page(fields, home))


def write_communities(path: Path, network: Network, partition: Partition) -> None:
    """Write each node's community, as a file that `--communities` reads."""
    names = (partition.names[number] for number in partition.community.tolist())
    with saving(path):
        write_rows(path, ["node", "community"], zip(network.labels, names, strict=True))


@contextmanager
def saving(path: Path, result: Any = None) -> Iterator[None]:
    """Turn a failure to write `path` into `NotSaved`, which keeps the finished `result`."""
    try:
        yield
    except OSError as error:
        failure = NotSaved(f"cannot write {path}: {error.strerror or error}")
        failure.result = result
        raise failure from error


def writable(name: str, given: object, inputs: Iterable[PathLike]) -> Path:
    """Return the real path of a file to write, or refuse it. This creates nothing."""
    if not is_path(given) or os.fspath(given) in ("", "-") or "\0" in str(given):
        raise refusal(name, "a file name", given)
    where = f"{name} {os.fspath(given)}"
    # Resolved, so that the file behind a link is replaced and the link stays.
    path = Path(os.path.realpath(given))
    try:
        if path.is_dir() or str(given).endswith(("/", os.sep)):
            raise InputError(f"{where} is a folder; name a file")
        if os.path.exists(given):
            if not path.is_file():
                raise InputError(f"{where} is not a regular file")
            if any(os.path.exists(other) and path.samefile(other) for other in inputs):
                raise InputError(f"{where} is also an input, and would be overwritten")
            if not os.access(path, os.W_OK):
                raise InputError(f"{where} is read-only")
        folder = next(parent for parent in path.parents if parent.exists())
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"{where} cannot be written: {error.strerror or error}") from None
    return path
