"""The paper's datasets, from a local folder or else from the web, verified either way."""

import os
from collections.abc import Iterator, Sequence
from importlib.metadata import version
from pathlib import Path
from time import sleep

import requests
from urllib3.exceptions import MaxRetryError

from imcb.errors import InputError
from imcb.readers.edges import EdgeList
from imcb.readers.networks import read_edges
from imcb.study.datasets.sources import Published, edge_checksum
from imcb.support.files import replacing
from imcb.support.progress import progress

DOWNLOADS = Path("resources", "downloads")
TIMEOUT = (3.05, 10.0)  # seconds to connect, and between two pieces of the body
PAUSES = (0.5, 2.0)  # seconds before each retry
MAX_BYTES = 20 * 2**20  # the largest archive has a hundredth of this
_BUSY = (408, 429, 500, 502, 503, 504)


class DataUnavailable(InputError):
    """A dataset is neither on this machine nor to be downloaded."""


class _Failure(Exception):
    """Why one file or one download is of no use."""


class _PassingFailure(_Failure):
    """A failure that may be gone on a second try."""


def is_offline() -> bool:
    return os.environ.get("IMCB_OFFLINE", "").lower() not in ("", "0", "false", "no")


def data_folder() -> Path:
    return Path(os.environ.get("IMCB_DATA_DIR") or "data").expanduser().absolute()


def obtain(sources: Sequence[Published]) -> list[EdgeList]:
    """Return each source's edges, or raise one error that says which files to put where."""
    found, missing = [], []
    # After one failed download the study cannot run, so the others' time-outs are not waited for.
    no_download = "IMCB_OFFLINE forbids downloads" if is_offline() else ""
    for source in sources:
        faults = []
        for path in _local_copies(source):
            try:
                found.append(_verified(path, source))
                break
            except _Failure as failure:
                faults.append(f"{path.name} {failure}")
        else:
            if not no_download:
                try:
                    found.append(_download(source))
                    continue
                except _Failure as failure:
                    no_download = str(failure)
            missing.append(f"  {_file_name(source.url)}  from {source.url}")
            missing.extend(f"    or {url}" for url in source.mirrors)
            missing.extend(f"    (the copy {fault})" for fault in faults)
    if missing:
        raise DataUnavailable(
            f"the paper's data is not on this machine, and {no_download}.\n"
            f"Put the following, packed or unpacked, in {data_folder()}\n"
            "(or in any folder that IMCB_DATA_DIR names):\n" + "\n".join(missing)
        )
    return found


def _local_copies(source: Published) -> Iterator[Path]:
    """Find the files named after the dataset, also inside a folder of that name."""

    def named(folder: Path) -> list[Path]:
        paths = sorted(folder.glob("*"))
        return [path for path in paths if path.name.lower().startswith(source.name.lower())]

    for path in named(data_folder()) + named(DOWNLOADS):
        yield from named(path) if path.is_dir() else [path]


def _verified(path: Path, source: Published) -> EdgeList:
    try:
        edges = read_edges(path)
    except InputError as error:
        reason = str(error).removeprefix(str(path)).lstrip(": ")
        raise _Failure(f"cannot be read: {reason}") from None
    if edge_checksum(edges) != source.checksum:
        raise _Failure("holds other edges than the paper used: the checksum differs")
    return edges


def _download(source: Published) -> EdgeList:
    """Try every host before waiting to try any of them again."""
    failures: dict[str, _Failure] = {}
    urls = list(source.urls)
    for pause in (*PAUSES, None):
        for url in urls:
            try:
                with replacing(DOWNLOADS / _file_name(url)) as scratch:
                    _fetch(url, scratch)
                    return _verified(scratch, source)
            except _Failure as failure:
                failures[url] = failure
        urls = [url for url in urls if isinstance(failures[url], _PassingFailure)]
        if urls and pause is not None:
            sleep(pause)
    reasons = (f"of {_file_name(url)} {failure}" for url, failure in failures.items())
    raise _Failure(f"the download {', and that '.join(reasons)}")


def _file_name(url: str) -> str:
    return url.rpartition("/")[2]


def _fetch(url: str, path: Path) -> None:
    # Some hosts refuse the user agents of Python's libraries.
    headers = {"User-Agent": f"imcb/{version('imcb')}", "Accept-Encoding": "identity"}
    try:
        with requests.get(url, headers=headers, stream=True, timeout=TIMEOUT) as response:
            if not response.ok:
                kind = _PassingFailure if response.status_code in _BUSY else _Failure
                raise kind(f"failed with HTTP status {response.status_code}")
            _save(response, path)
    except requests.ConnectTimeout:
        raise _PassingFailure("timed out while connecting") from None
    except requests.RequestException as error:
        if error.args and isinstance(error.args[0], MaxRetryError):
            secure = "secure " if isinstance(error, requests.exceptions.SSLError) else ""
            raise _Failure(f"got no {secure}connection") from None
        raise _PassingFailure("broke off or timed out") from None


def _save(response: requests.Response, path: Path) -> None:
    declared = response.headers.get("Content-Length", "")
    total = int(declared) if declared.isdecimal() else None
    with path.open("wb") as file, progress("Downloading", total, "B") as advance:
        for piece in response.iter_content(2**13):
            file.write(piece)
            advance(len(piece))
            if file.tell() > MAX_BYTES:
                raise _Failure("is far larger than the dataset")
