"""A job with many files packs them into one zip file, which appears whole and checks itself."""

import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from imcb.errors import InputError
from imcb.study.plan.files import SCRATCH_PREFIX
from imcb.support.files import PathLike, replacing

_VERSION = b"imcb bundle 1"


@contextmanager
def scratch_folder(name: str) -> Iterator[Path]:
    """Yield an empty folder of this name, which is deleted afterwards."""
    with tempfile.TemporaryDirectory(prefix=SCRATCH_PREFIX) as scratch:
        (folder := Path(scratch, name)).mkdir()
        yield folder


def files_in(folder: Path) -> dict[str, Path]:
    """List the files in a folder by their paths within it, but for the hidden ones."""
    paths = sorted(path for path in folder.rglob("[!.]*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path for path in paths}


def pack(bundle: PathLike, files: dict[str, Path]) -> None:
    with replacing(bundle) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        archive.comment = _VERSION
        for name, path in files.items():
            archive.write(path, name)


def unpack(bundle: PathLike, folder: Path) -> None:
    if not is_intact(bundle):
        raise InputError(f"{bundle} was damaged while the study ran; run the study again")
    with zipfile.ZipFile(bundle) as archive:
        archive.extractall(folder)


def is_intact(path: PathLike) -> bool:
    """Check a bundle or a file of arrays, both of which are zip files with checksums."""
    with suppress(Exception), zipfile.ZipFile(path) as archive:  # damage can raise anything
        return archive.testzip() is None
    return False
