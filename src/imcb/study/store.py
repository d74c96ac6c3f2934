"""Records: small files that are written whole, and checked whenever they are read.

A record has two lines of JSON. The first gives its key, a digest of the second line, and the
digests of any other files that it vouches for. The second is its content. Every finished run is a
record in the study's `Store`, and every job leaves a record as a receipt for its outputs.
"""

import hashlib
import json
import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from imcb.errors import InputError
from imcb.support.files import PathLike, write_text

_FORMAT = {"format": "imcb record", "version": 1}
_DIGITS = 32


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:_DIGITS]


def file_digest(path: PathLike) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:_DIGITS]


def write_record(
    path: PathLike, key: str, content: Any = None, files: Iterable[PathLike] = ()
) -> None:
    """Write a record that vouches for `files`. A folder among them stands for the files in it."""
    body = json.dumps(content) + "\n"
    every = (file for given in map(Path, files) for file in (given, *sorted(given.rglob("*"))))
    vouched = {
        os.path.relpath(file, Path(path).parent): file_digest(file)
        for file in every
        if file.is_file() and not file.name.startswith(".")
    }
    header = {**_FORMAT, "key": key, "digest": digest(body.encode()), "files": vouched}
    write_text(path, f"{json.dumps(header)}\n{body}")


def read_record(path: PathLike) -> Any:
    """Return the content of a record that a job takes as its input."""
    if found := _opened(path):
        return json.loads(found[1])
    raise InputError(f"{path} was damaged while the study ran; run the study again")


def is_intact(path: PathLike, key: str) -> bool:
    """Tell whether a record has this key, and it and the files that it vouches for are unharmed."""
    found = _opened(path)
    if not found or found[0].get("key") != key:
        return False
    with suppress(OSError, KeyError, ValueError):
        files = found[0]["files"].items()
        return all(file_digest(Path(path).parent / name) == known for name, known in files)
    return False


def _opened(path: PathLike) -> tuple[dict[str, Any], bytes] | None:
    with suppress(OSError, ValueError, KeyError, AttributeError), open(path, "rb") as file:
        header, body = json.loads(file.readline()), file.read()
        if header.items() >= _FORMAT.items() and header["digest"] == digest(body):
            return header, body
    return None


@dataclass(frozen=True)
class Store:
    """A folder of records, by key. Any number of jobs may read and write it at once.

    A key covers all that its content depends on, so two jobs that write the same record write the
    same result, and a record is never out of date.
    """

    folder: PathLike

    def get(self, key: str) -> Any:
        """Return the content under this key, or None if it is missing or damaged."""
        found = _opened(self._path(key))
        return json.loads(found[1]) if found and found[0].get("key") == key else None

    def put(self, key: str, content: Any) -> None:
        write_record(self._path(key), key, content)

    def _path(self, key: str) -> str:
        return os.path.join(self.folder, key[:2], f"{key}.jsonl")
