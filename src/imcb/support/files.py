"""Files that appear whole or not at all, and the versioned container for stored arrays."""

import os
import secrets
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from imcb.errors import InputError
from imcb.support.checks import PathLike


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` only if the block succeeds."""
    target = Path(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    # The suffix stays last, since some writers choose their format by it.
    scratch = target.with_name(f".partial-{secrets.token_hex(4)}{target.suffix}")
    try:
        yield scratch
        os.replace(scratch, target)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def save_arrays(path: PathLike, kind: str, version: int, arrays: Mapping[str, np.ndarray]) -> None:
    """Write an .npz archive that names its kind and version. Equal arrays give equal bytes."""
    members = {"format": np.array(kind), "version": np.array(version), **arrays}
    with replacing(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        for name, array in members.items():
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)


def load_arrays(path: PathLike, kind: str, version: int) -> dict[str, np.ndarray]:
    """Read what `save_arrays` wrote, refusing other kinds and versions newer than `version`."""
    try:
        with np.load(path, allow_pickle=False) as archive:
            arrays = {name: archive[name] for name in archive.files}
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None
    except (ValueError, TypeError, EOFError, zipfile.BadZipFile):
        raise InputError(f"{path}: not a complete {kind} file") from None
    if str(arrays.get("format")) != kind or "version" not in arrays:
        raise InputError(f"{path}: not an {kind} file")
    if int(arrays["version"]) > version:
        raise InputError(
            f"{path}: format version {arrays['version']} is newer than this release reads "
            f"({version}); upgrade imcb"
        )
    return arrays
