"""Published networks, from a local folder or else from the web, and checked either way."""

import hashlib
import os
import secrets
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, suppress
from importlib.metadata import version
from pathlib import Path
from time import sleep
from typing import Any

import pooch
import requests

from imcb.errors import InputError
from imcb.study.config.catalogue import Published
from imcb.study.datasets.checking import fault_of
from imcb.support.progress import progress

Progress = Callable[[str, int | None, str], AbstractContextManager[Callable[[int], object]]]

TIMEOUT = (3.05, 10.0)  # seconds to connect, and between two pieces of the body
PAUSES = (0.5, 2.0)  # seconds before each retry
MOST_BYTES, MOST_BYTES_PER_EDGE = 20 * 2**20, 20  # no archive comes near their sum
_BUSY = (408, 429, 500, 502, 503, 504)


class DataUnavailable(InputError):
    """A dataset is neither on this machine nor to be downloaded."""


class _Failure(Exception):
    """Why a download is of no use."""


class _PassingFailure(_Failure):
    """A failure that may be gone on a second try."""


def is_offline() -> bool:
    return os.environ.get("IMCB_OFFLINE", "").lower() not in ("", "0", "false", "no")


def data_folder() -> Path:
    return Path(os.environ.get("IMCB_DATA_DIR") or "data").expanduser().absolute()


def download_folder() -> Path:
    """Return IMCB_DATA_DIR if that is set and can be written to, and else the user's cache."""
    if os.environ.get("IMCB_DATA_DIR"):
        with suppress(OSError):
            data_folder().mkdir(parents=True, exist_ok=True)
        if os.access(data_folder(), os.W_OK):
            return data_folder()
    return pooch.os_cache("imcb")


def obtain(sources: Sequence[Published], showing: Progress = progress) -> list[Path]:
    """Return a checked copy of each source, or raise one error that says what to put where."""
    found, missing = [], []
    # After one failed download the study cannot run, so the others' time-outs are not waited for.
    no_download = "IMCB_OFFLINE forbids downloads" if is_offline() else ""
    for source in sources:
        faults = []
        for path in local_copies(source):
            if not (fault := _remembered_fault(path, source)):
                found.append(path)
                break
            faults.append(f"{path.name} {fault}")
        else:
            if not no_download:
                try:
                    found.append(_download(source, showing))
                    continue
                except _Failure as failure:
                    no_download = str(failure)
            first, *others = source.urls
            missing.append(f"  {source.member or _file_name(first)}  from {first}")
            missing.extend(f"    or {url}" for url in others)
            missing.extend(f"    (the copy {fault})" for fault in faults)
    if missing:
        raise DataUnavailable(
            f"the data is not on this machine, and {no_download}.\n"
            f"Put the following, packed or unpacked, in {data_folder()}\n"
            "(or in any folder that IMCB_DATA_DIR names):\n" + "\n".join(missing)
        )
    return found


def local_copies(source: Published) -> Iterator[Path]:
    """Find the files named after the dataset or its download, also in a folder of such a name."""
    files = filter(None, (source.member, *map(_file_name, source.urls)))
    starts = (source.name.lower(), *(name.partition(".")[0].lower() for name in files))
    others = [source.groups.name.lower()] if source.groups else []  # whose name begins alike

    def named(folder: Path) -> list[Path]:
        paths = (path for path in sorted(folder.glob("*")) if path.name.lower().startswith(starts))
        return [path for path in paths if not path.name.lower().startswith(tuple(others))]

    for folder in (data_folder(), pooch.os_cache("imcb"), Path("resources", "downloads")):
        for path in named(folder):
            yield from named(path) if path.is_dir() else [path]


def _remembered_fault(path: Path, source: Published) -> str:
    """Check a copy, unless the same bytes have passed before: a large one takes minutes to read."""
    passed = f"{pooch.file_hash(str(path))} {source.checksum} {source.size}"
    mark = pooch.os_cache("imcb") / "checked" / hashlib.sha256(passed.encode()).hexdigest()
    if mark.exists():
        return ""
    if not (fault := fault_of(path, source)):
        with suppress(OSError):
            mark.parent.mkdir(parents=True, exist_ok=True)
            mark.touch()
    return fault


def _download(source: Published, showing: Progress) -> Path:
    """Try every host before waiting to try any of them again."""
    failures: dict[str, _Failure] = {}
    urls = list(source.urls)
    for pause in (*PAUSES, None):
        for url in urls:
            try:
                return _download_from(url, source, showing)
            except _Failure as failure:
                failures[url] = failure
        urls = [url for url in urls if isinstance(failures[url], _PassingFailure)]
        if urls and pause is not None:
            sleep(pause)
    reasons = (f"of {_file_name(url)} {failure}" for url, failure in failures.items())
    raise _Failure(f"the download {', and that '.join(reasons)}")


def _download_from(url: str, source: Published, showing: Progress) -> Path:
    folder, name = download_folder(), _file_name(url)
    folder.mkdir(parents=True, exist_ok=True)
    pooch.get_logger().setLevel("WARNING")
    # Some hosts refuse the user agents of Python's libraries.
    headers = {"User-Agent": f"imcb/{version('imcb')}", "Accept-Encoding": "identity"}
    with tempfile.TemporaryDirectory(prefix=".partial-", dir=folder) as scratch:
        with showing(f"Downloading {name}", None, "B") as advance, ExitStack() as responses:
            bar: Any = _Bar(advance, MOST_BYTES + MOST_BYTES_PER_EDGE * source.size[1])
            # pooch leaves the connection open when a download fails.
            hooks = {"response": lambda response, **_: responses.enter_context(response)}
            downloader = pooch.HTTPDownloader(
                bar, 2**16, headers=headers, timeout=TIMEOUT, hooks=hooks
            )
            try:
                path = Path(pooch.retrieve(url, None, name, scratch, downloader=downloader))
            except requests.RequestException as error:
                raise _failure(error) from None
        if fault := _remembered_fault(path, source):
            raise _Failure(fault)
        # A file that has this name already did not pass the check, but it is the user's.
        if (folder / name).exists():
            name = f"{source.name}-{secrets.token_hex(2)}-{name}"
        return path.rename(folder / name)


class _Bar:
    """The progress bar that pooch expects. It also ends a download that goes on without end."""

    def __init__(self, advance: Callable[[int], object], most: int) -> None:
        self.total, self._advance, self._left = 0, advance, most

    def update(self, count: int) -> None:
        self._advance(count)
        self._left -= count
        if self._left < 0:
            raise _Failure("is far larger than the dataset")

    def reset(self) -> None:
        """Ignore what follows. When it is done, pooch counts the whole file once more."""
        self._advance, self._left = lambda count: None, self.total

    def close(self) -> None:
        pass


def _failure(error: requests.RequestException) -> _Failure:
    """Put the cause of a failed request into words."""
    kinds = requests.exceptions
    status = isinstance(error, kinds.HTTPError) and getattr(error.response, "status_code", None)
    if status == 407 or "failed: 407" in str(error):
        return _Failure("was refused by the proxy, which asks for a name and password (HTTP 407)")
    if status:
        return (_PassingFailure if status in _BUSY else _Failure)(
            f"failed with HTTP status {status}"
        )
    if isinstance(error, kinds.InvalidSchema) and "SOCKS" in str(error):
        return _Failure("goes through a SOCKS proxy, which needs `pip install pysocks`")
    for cause, failure in (
        (kinds.TooManyRedirects, _Failure("was redirected in a loop")),
        (kinds.ProxyError, _Failure("got no connection through the proxy")),
        (kinds.SSLError, _Failure("got no secure connection")),
        (kinds.ConnectTimeout, _PassingFailure("timed out while connecting")),
        (ValueError, _Failure("met an address that cannot be used, its own or the proxy's")),
    ):
        if isinstance(error, cause):
            return failure
    if "Max retries exceeded" in str(error):
        return _Failure("got no connection")
    return _PassingFailure("broke off or timed out")


def _file_name(url: str) -> str:
    return url.rpartition("/")[2]
