"""Entries of `algorithms` and `datasets`, and the variants that their lists stand for.

Lists are crossed. A variant is named after its entry and the value that it takes from each list,
as in `imm[eps=0.1]`, so its name stays the same when a list grows.
"""

import json
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import Any, NamedTuple

from imcb.solvers.registry import ALGORITHMS, Algorithm, find_algorithm
from imcb.solvers.settings import SETTING_OPTIONS
from imcb.study.config.naming import dataset_name
from imcb.study.config.privacy import secrets_in, shareable

Config = Mapping[str, Any]
Value = str | float | None
SettingPairs = tuple[tuple[str, Value], ...]

DATASET_AXES = ("weights", "direction", "communities")
# The config's keys that an algorithm may read. `worst_ratio` is the `ratio` of certified-worst.
SOLVER_KEYS = (*SETTING_OPTIONS, "worst_ratio")
_THETA_KEYS = ("epsilon", "failure_odds")  # they set θ, the number of RR sets in a run


class Budget(NamedTuple):
    """A seeding ratio for each community, or a number of seeds for the whole network.

    With neither, it stands for the budgets in the dataset's file of `budgets`.
    """

    beta: float | None = None
    total: int | None = None

    @property
    def order(self) -> tuple[int, float]:
        return self.total or 0, self.beta or 0

    def __str__(self) -> str:
        if self.total is not None:
            return f"total={self.total}"
        return "budgets" if self.beta is None else f"beta={self.beta}"


@dataclass(frozen=True)
class Variant:
    """An entry of the config's `algorithms`, with one value for each of its parameters."""

    name: str  # unique in a study, and its cell in the column `algorithm`
    method: str  # the entry's name
    use: str | None  # a built-in algorithm or a module:function, unless it is a program
    command: tuple[str, ...] = ()  # a program and its arguments, with their placeholders
    parameters: Mapping[str, Any] = field(default_factory=dict, hash=False)
    files: tuple[str, ...] | None = None
    timeout: float | None = None
    label: str | None = None
    pooled: bool = False
    nested: bool | None = None  # None leaves it to the algorithm
    memory: float | None = None

    @property
    def built_in(self) -> Algorithm | None:
        return ALGORITHMS.get(self.use or "")

    @property
    def is_bare_function(self) -> bool:
        """Whether it is a user's function that is listed by itself, and not in an entry."""
        return ":" in self.method

    @property
    def secrets(self) -> set[str]:
        return secrets_in(self.command, self.parameters)

    def settings(self, values: Mapping[str, Value]) -> SettingPairs:
        """Pick the solver's keys that it reads. A built-in algorithm's parameters are such keys."""
        own = self.parameters if self.built_in else {}
        keys = keys_read_by(self.use) if self.use else []
        return tuple((key, own.get(key, values[key])) for key in keys)


def keys_read_by(algorithm: str) -> list[str]:
    """Return the config's keys on which an algorithm's seeds may depend, in alphabetical order."""
    found = find_algorithm(algorithm)
    keys = {*found.settings, *(_THETA_KEYS if found.rr_sets else ())}
    return sorted(keys - {"ratio"} | {"worst_ratio"} if algorithm == "certified-worst" else keys)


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


def algorithm_variants(entry: str | Config, timeout: float | None) -> Iterator[Variant]:
    """Expand an entry of `algorithms`. `timeout` holds unless the entry has its own."""
    entry = {"name": entry, "use": entry} if isinstance(entry, str) else entry
    name, axes, files = entry["name"], entry.get("parameters", {}), entry.get("files")
    use, command = entry.get("use"), tuple(entry.get("command", ()))
    built_in, secrets = ALGORITHMS.get(use or ""), secrets_in(command, axes)
    # Under a built-in name every parameter shows, or the runs would pass for the usual ones.
    shown = {key: v for key, v in axes.items() if isinstance(v, list) or name == use}
    for values in crossed(axes):
        yield Variant(
            _variant_name(name, shown, values, lambda k, v: shareable({k: v}, secrets)[k]),
            name,
            use,
            command,
            values,
            None if files is None else tuple(files),
            entry.get("timeout", timeout),
            entry.get("label"),
            entry.get("pooled", bool(built_in and built_in.pooled)),
            entry.get("nested"),
            entry.get("memory"),
        )


def dataset_variants(entry: Config) -> Iterator[dict[str, Any]]:
    """Expand an entry of `datasets`. A variant has the entry's keys, and its name as `entry`."""
    own = entry.get("parameters", {})
    axes = {key: entry[key] for key in DATASET_AXES}
    shown = {
        key: values for key, values in [*own.items(), *axes.items()] if isinstance(values, list)
    }
    for parameters, values in product(crossed(own), crossed(axes)):
        name = _variant_name(entry["name"], shown, parameters | values, _as_part_of_a_file_name)
        given = {"parameters": parameters} if "use" in entry else {}
        yield {**entry, **values, **given, "entry": entry["name"], "name": name}


def _as_part_of_a_file_name(key: str, value: Any) -> Any:
    return dataset_name(shareable({key: value})[key]) if isinstance(value, str) else value


def _variant_name(
    name: str, shown: Config, values: Config, spelt: Callable[[str, Any], Any]
) -> str:
    """Name a variant. Values that come out alike, as hidden ones do, are told apart by number."""
    pairs = []
    for key, every in shown.items():
        texts = [text_of(spelt(key, value)) for value in as_list(every)]
        place = list(map(text_of, as_list(every))).index(text_of(values[key]))
        number = f"-{place + 1}" if texts.count(texts[place]) > 1 else ""
        pairs.append(f"{key}={texts[place]}{number}")
    return f"{name}[{','.join(pairs)}]" if pairs else name
