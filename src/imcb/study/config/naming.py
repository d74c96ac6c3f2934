"""The names of studies and datasets, and how they are spelt in paths."""

import hashlib
import json
import os
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from imcb.support.files import PathLike

_LONGEST = 64


def origin_of(files: Sequence[PathLike]) -> str:
    """Digest where a study's config files lie. Its provenance keeps this, and no local path."""
    return hashlib.sha256(json.dumps(list(map(os.path.relpath, files))).encode()).hexdigest()[:6]


def study_name(files: Sequence[PathLike]) -> str:
    """Name a study that sets no `name` after its last config file.

    Different files can come out alike, as `grid.yaml` and `old/grid.yaml` do. If the name is taken
    by a study of other files, this one gets a few more digits, and so a folder of its own.
    """
    stem, origin = Path(files[-1]).stem if files else "", origin_of(files)
    plain = re.sub(r"[^\w.-]+", "-", stem)[:_LONGEST].strip("._-") or "custom"
    taken = plain.lower() == "paper" or Path("results", f"{plain}-{origin}").exists()
    with suppress(OSError, ValueError, KeyError):  # earlier releases did not record the origin
        earlier = json.loads(Path("results", plain, "provenance.json").read_bytes())["config"]
        taken |= earlier["config_origin"] != origin
    return f"{plain}-{origin}" if taken else plain


def dataset_name(path: PathLike) -> str:
    """Name a dataset after its file.

    >>> dataset_name("data/My contacts (2).csv.gz"), dataset_name("ties-0.05.txt")
    ('My-contacts-2', 'ties-0.05')
    """
    stem = re.sub(r"(\.[A-Za-z][A-Za-z0-9]*)+$", "", Path(path).name)
    return re.sub(r"[^A-Za-z0-9._-]+", "-", stem)[:_LONGEST].strip("._-") or "custom"


def slug(name: str) -> str:
    """Spell the name of a dataset, a model or an algorithm as a short and plain part of a path.

    >>> slug("my.module:function"), slug("wiki[weights=0.01,direction=reversed]")
    ('my.module-function', 'wiki~0.01~reversed')
    """
    return re.sub(r"[^\w.~-]+", "-", re.sub(r"[\[,]\w+=", "~", name).removesuffix("]"), flags=re.A)
