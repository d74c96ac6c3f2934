"""Entries of `algorithms` and `datasets`, and the variants that their lists stand for.

Lists are crossed. A variant is named after its entry and the value that it takes from each list,
as in `imm[eps=0.1]`, so its name stays the same when a list grows.
"""

import json
import math
import os
import re
from collections.abc import Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import Any

from imcb.solvers.registry import ALGORITHMS
from imcb.study.jobs.runs import Variant
from imcb.study.jobs.solving.programs import filled

Config = Mapping[str, Any]

DATASET_AXES = ("weights", "direction", "communities")


def name_of(entry: str | Config) -> str:
    return entry if isinstance(entry, str) else entry["name"]


def as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def count_crossed(axes: Config) -> int:
    return math.prod(len(as_list(values)) for values in axes.values())


def crossed(axes: Config) -> Iterator[dict[str, Any]]:
    """
    >>> list(crossed({"a": [1, 2], "b": 3}))
    [{'a': 1, 'b': 3}, {'a': 2, 'b': 3}]
    """
    for values in product(*map(as_list, axes.values())):
        yield dict(zip(axes, values, strict=True))


def text_of(value: Any) -> str:
    """Spell a value as a config does."""
    return value if isinstance(value, str) else json.dumps(value)


def _variant_name(name: str, values: Config) -> str:
    pairs = ",".join(f"{key}={text_of(value)}" for key, value in values.items())
    return f"{name}[{pairs}]" if pairs else name


def algorithm_variants(entry: str | Config, timeout: float | None) -> Iterator[Variant]:
    """Expand an entry of `algorithms`. `timeout` holds unless the entry has its own."""
    entry = {"name": entry, "use": entry} if isinstance(entry, str) else entry
    name, axes = entry["name"], entry.get("parameters", {})
    # Under a built-in name every parameter shows, or the runs would pass for the usual ones.
    shown = [key for key in axes if isinstance(axes[key], list) or name in ALGORITHMS]
    for values in crossed(axes):
        texts = {key: text_of(value) for key, value in values.items()}
        command = tuple(entry.get("command", ()))
        # An argument or a parameter that names a file, such as a script, is surely read.
        words = [*(filled(word, texts) for word in command), *texts.values()]
        files = [*entry.get("files", ()), *filter(os.path.isfile, words)]
        yield Variant(
            _variant_name(name, {key: values[key] for key in shown}),
            name,
            entry.get("use"),
            command,
            values,
            tuple(dict.fromkeys(files)),
            entry.get("timeout", timeout),
        )


def dataset_variants(entry: Config) -> Iterator[dict[str, Any]]:
    """Expand an entry of `datasets`. A variant has the entry's keys, and its name as `entry`."""
    axes = {key: entry[key] for key in DATASET_AXES if isinstance(entry[key], list)}
    for values in crossed(axes):
        # A dataset's name goes into the names of files, so a path is cut down.
        shown = {
            key: name_after(value) if key == "communities" and value else value
            for key, value in values.items()
        }
        name = _variant_name(entry["name"], shown)
        yield {**entry, **values, "entry": entry["name"], "name": name}


def name_after(path: str | os.PathLike[str]) -> str:
    """Make a name for a study or a dataset out of a file's name.

    >>> name_after("data/My contacts (2).csv.gz"), name_after("grid-0.05.yaml")
    ('My-contacts-2', 'grid-0.05')
    """
    stem = re.sub(r"(\.[A-Za-z][A-Za-z0-9]*)+$", "", Path(path).name)
    return re.sub(r"[^A-Za-z0-9._-]+", "-", stem)[:64].strip("._-") or "custom"


def slug(name: str) -> str:
    """Spell the name of a dataset, a model or an algorithm as a short and plain part of a path.

    >>> slug("my.module:function"), slug("wiki[weights=0.01,direction=reversed]")
    ('my.module-function', 'wiki~0.01~reversed')
    """
    return re.sub(r"[^\w.~-]+", "-", re.sub(r"[\[,]\w+=", "~", name).removesuffix("]"), flags=re.A)
