"""Copying a study's current files to their documented names, such as runs.csv and the page.

This is the only code that writes under those names. It lists what it wrote in published.json, and
deletes or overwrites nothing else. A file of ours that has been edited since, or that an earlier
release wrote, is moved to replaced/ and not lost.
"""

import json
import os
import re
import shutil
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from imcb.errors import InputError
from imcb.study.jobs.job import tell
from imcb.study.plan.jobs import KEY_PATTERN
from imcb.study.store import file_digest
from imcb.support.files import replacing, write_text
from imcb.support.messages import counted

PAGE = "page.html"  # the name under which the page is listed, though it lies in reports/
_FORMAT = {"format": "imcb published", "version": 1}
_OUR_PAGE = re.compile(rb"""<meta name="generator" content="imcb">|"default-src 'none'; img-src""")
_JOBS_FILE = re.compile(rf"(.*\.({KEY_PATTERN}|[0-9a-f]{{12}}))\.(npz|jsonl|zip|done)")


class Publishing(NamedTuple):
    """What the job that publishes is told."""

    results: Path
    page: Path
    inputs: list[str]
    datasets: list[str]
    stems_in_use: set[str]
    reserved: list[str]  # globs for all that the report may write


def add_networks(folder: Path, datasets: Iterable[str], networks: Iterable[str]) -> None:
    """Put the networks beside the summaries. They are too large to be packed with those."""
    for name, path in zip(datasets, networks, strict=False):
        (folder / "networks").mkdir(exist_ok=True)
        shutil.copyfile(path, folder / "networks" / f"{name}.npz")


def _listing(path: Path, kind: str) -> dict[str, Any]:
    """Read a list of files. One that is missing or damaged vouches for none."""
    with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
        listed = json.loads(path.read_bytes())
        whole = all({"key", "names"} <= stage.keys() for stage in listed.get("stages", {}).values())
        if whole and (listed["format"], listed["version"]) == (kind, 1) and listed["files"]:
            return listed
    return {}


class Published:
    """The files of one study under their documented names. Names are relative to `results`.

    They are published in two stages, "summaries" and "report", so that a report which fails does
    not hold back the numbers. `inputs` are the user's files, which stay whatever their names.
    """

    def __init__(self, results: Path, page: Path, inputs: Iterable[str] = ()) -> None:
        self.results, self.page = results, page
        self._inputs = {os.path.realpath(path) for path in inputs}
        listed = _listing(results / "published.json", "imcb published")
        self.stages: dict[str, Any] = listed.get("stages", {})  # each one's key, and its names
        self._digests: dict[str, str] = listed.get("files", {})
        # A notebook that runs in Jupyter lists the figures that it has saved.
        self._saved = _listing(results / "saved.json", "imcb saved").get("files", {})

    def path(self, name: str) -> Path:
        return self.page if name == PAGE else self.results / name

    def is_current(self, stage: str, key: str) -> bool:
        known = self.stages.get(stage, {})
        return known.get("key") == key and all(map(self._is_as_written, known["names"]))

    def check_free(self, names: Iterable[str], patterns: Iterable[str] = ()) -> None:
        """Refuse to go on if a file that is not ours stands under one of these names."""
        for name in [*names, *self._matching(patterns)]:
            path = self.path(name)
            if os.path.realpath(path) in self._inputs:
                raise InputError(
                    f"{path} is an input of this study, which would write over it; move it"
                )
            if os.path.lexists(path) and not (path.is_file() and self._is_ours(name)):
                raise InputError(
                    f"{path} was not written by imcb, and stands where this study's own file "
                    "belongs; move it, or give the study another `name`"
                )

    def publish(
        self, stage: str, key: str, files: Mapping[str, Path], reserved: Iterable[str] = ()
    ) -> None:
        """Copy these files to their names, and remove those that the stage wrote earlier.

        In a folder of ours that has no list, whatever matches the globs `reserved` is moved aside.
        """
        self.check_free(files)
        digests = {name: file_digest(path) for name, path in files.items()}
        changed = [name for name in files if self._digest_of(name) != digests[name]]
        unverified = []
        if not self.stages and self._has_no_list():
            unverified = [PAGE, *self._matching(reserved), *self._of_an_earlier_release()]
        self._set_aside(name for name in [*changed, *unverified] if not self._is_as_written(name))
        gone = set(self.stages.get(stage, {}).get("names", ())) - files.keys()
        self.remove([*gone, *changed])
        # The list comes first, so that no file of ours is ever left without an entry in it.
        self.stages[stage] = {"key": key, "names": list(files)}
        self._digests = {n: d for n, d in self._digests.items() if n not in gone} | digests
        listed = {**_FORMAT, "stages": self.stages, "files": self._digests}
        write_text(self.results / "published.json", json.dumps(listed, indent=1) + "\n")
        for name in (name for name in files if not self.path(name).exists()):
            with replacing(self.path(name)) as scratch:
                shutil.copyfile(files[name], scratch)

    def remove(self, names: Iterable[str]) -> None:
        """Delete those of these files that are as we wrote them, and are no input."""
        for name in filter(self._is_as_written, names):
            if os.path.realpath(self.path(name)) not in self._inputs:
                self.path(name).unlink()

    def remove_outdated(self, stems_in_use: Collection[str]) -> None:
        """Delete the jobs' files that are no longer the study's. Their runs stay in the store."""
        folder = self.results / "jobs"
        for path in list(folder.rglob("*")):
            found = _JOBS_FILE.fullmatch(path.relative_to(folder).as_posix())
            if (
                found
                and found[1] not in stems_in_use
                and os.path.realpath(path) not in self._inputs
            ):
                path.unlink(missing_ok=True)

    def _matching(self, patterns: Iterable[str]) -> list[str]:
        paths = {path for pattern in patterns for path in self.results.glob(pattern)}
        return sorted(path.relative_to(self.results).as_posix() for path in paths)

    def _is_as_written(self, name: str) -> bool:
        return name in self._digests and self._digest_of(name) == self._digests[name]

    def _digest_of(self, name: str) -> str | None:
        return file_digest(self.path(name)) if self.path(name).is_file() else None

    def _is_ours(self, name: str) -> bool:
        if name == PAGE:
            with self.page.open("rb") as file:
                if _OUR_PAGE.search(file.read(4096)):
                    return True
        listed = name in self._digests or name in self._saved
        return listed or (not self.stages and self._has_no_list())

    def _has_no_list(self) -> bool:
        """Tell whether the folder is ours though its list is damaged, or from before such lists."""
        with suppress(OSError, ValueError, KeyError, TypeError):
            if "imcb" in json.loads((self.results / "provenance.json").read_bytes())["versions"]:
                return True
        return (self.results / "published.json").exists() and (self.results / "store").exists()

    def _of_an_earlier_release(self) -> list[str]:
        """List the files that an earlier release noted in its receipts, and those receipts."""
        names = []
        for receipt in self.results.glob("receipts/*.jsonl"):
            with suppress(ValueError, KeyError), receipt.open("rb") as file:
                listed = json.loads(file.readline())["files"]
                inside = (name.removeprefix("../") for name in listed if "../../" not in name)
                names += [*inside, f"receipts/{receipt.name}"]
        return names

    def _set_aside(self, names: Iterable[str]) -> None:
        folder = self.results / "replaced" / datetime.now().strftime("%Y-%m-%dT%H%M%S.%f")
        paths = {name: self.path(name) for name in names if self.path(name).is_file()}
        paths = {n: path for n, path in paths.items() if os.path.realpath(path) not in self._inputs}
        for name, path in paths.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.move(path, folder / name)
        if paths:
            which = next(iter(paths.values())) if len(paths) == 1 else counted(len(paths), "file")
            tell(f"Note: moved {which} to {folder}, as edited or from an earlier release.")
