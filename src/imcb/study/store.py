"""Keys, and the records that are kept under them.

A key is a digest of all that a result depends on. A record is a small file that is written whole
and checked whenever it is read. Its first line of JSON gives the format, the key and a digest of
the second line, which is its content.
"""

import hashlib
import json
import os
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


def key_of(*parts: Any) -> str:
    """Digest anything that JSON can hold.

    >>> key_of({"a": 1, "b": 2}) == key_of({"b": 2, "a": 1}) != key_of({"a": 2, "b": 1})
    True
    """
    return digest(json.dumps(parts, sort_keys=True).encode())


def write_record(path: PathLike, content: Any, key: str = "") -> None:
    body = json.dumps(content) + "\n"
    header = {**_FORMAT, "key": key, "digest": digest(body.encode())}
    write_text(path, f"{json.dumps(header)}\n{body}")


def read_record(path: PathLike) -> Any:
    """Return the content of a record that a job takes as its input."""
    if body := intact_body(path):
        return json.loads(body)
    raise InputError(f"{path} was damaged while the study ran; run the study again")


def intact_body(path: PathLike, key: str = "") -> bytes | None:
    """Return a record's second line, unless the file is missing, damaged or has another key."""
    with suppress(OSError, ValueError, AttributeError), open(path, "rb") as file:
        header, body = json.loads(file.readline()), file.read()
        if header.items() >= {**_FORMAT, "key": key, "digest": digest(body)}.items():
            return body
    return None


@dataclass(frozen=True)
class Store:
    """A folder of records, by key. Any number of jobs may read and write it at once.

    Where a key cannot cover everything in advance, as with the files that a user's function turns
    out to read, it has several versions, and the content of each says when it applies.
    """

    folder: PathLike

    def get(self, key: str) -> Any:
        """Return the content under this key, or None if it is missing or damaged."""
        return json.loads(intact_body(f"{self._stem(key)}.jsonl", key) or "null")

    def put(self, key: str, content: Any) -> None:
        write_record(f"{self._stem(key)}.jsonl", content, key)

    def versions(self, key: str) -> list[Any]:
        """Return the content of every intact version of this key."""
        bodies = (intact_body(path, key) for path in sorted(Path(self._stem(key)).glob("[!.]*")))
        return [json.loads(body) for body in bodies if body]

    def put_version(self, key: str, version: str, content: Any) -> None:
        write_record(os.path.join(self._stem(key), f"{version}.jsonl"), content, key)

    def _stem(self, key: str) -> str:
        return os.path.join(self.folder, key[:2], key)
