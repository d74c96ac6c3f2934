"""One config file, or one --config, read and checked against the schema.

Scalars are read as text and the schema says what they mean. YAML 1.1 on its own would take
1e-2 for text, 010 for eight, and a column called "no" for false.
"""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any, ClassVar

import yaml

from imcb.errors import InputError
from imcb.study.locations import SCHEMA
from imcb.support.files import PathLike
from imcb.support.messages import did_you_mean

_NULLS = ("", "~", "null", "none")
_BOOLEANS = {"true": True, "yes": True, "false": False, "no": False}
_NUMBER = re.compile(r"[-+]?((\d+(_\d+)*\.?\d*|\.\d+)(e[-+]?\d{1,2})?|\d+/[1-9]\d*)", re.I | re.A)
# The paper's symbols and the CLI's flags, where they are not the config's keys.
_OTHER_NAMES = {
    "n": "failure_odds",
    "lambda": "gradient_samples",
    "eps": "epsilon",
    "delta_t": "dt",
    "runs": "score_runs",
    "path": "network",
    "file": "network",
    "graph": "network",
    "k": "total",
    "params": "parameters",
}


class _Quoted(str):
    """Text that stood in quotes, and so is meant as text."""


class _TextLoader(yaml.SafeLoader):
    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {
        "<": [("tag:yaml.org,2002:merge", re.compile("<<$"))]
    }

    def construct_scalar(self, node: Any) -> str:
        text = str(super().construct_scalar(node))
        return _Quoted(text) if node.style else text

    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        node = super().compose_mapping_node(anchor)
        names = [key.value for key, _ in node.value]
        for index, (key, _) in enumerate(node.value):
            if key.value in names[:index]:
                problem = f"key {key.value!r} is set twice"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
        return node


def read_config(path: PathLike) -> dict[str, Any]:
    try:
        text = Path(path).read_text(encoding="utf-8-sig")
        if Path(path).suffix == ".json":
            text = text.replace("\t", " ")  # the one thing in JSON that YAML refuses
        values = yaml.load(text, _TextLoader)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except (UnicodeDecodeError, yaml.reader.ReaderError):
        raise InputError(f"{path}: not UTF-8 text; save it as UTF-8") from None
    except yaml.MarkedYAMLError as error:
        line = f" line {error.problem_mark.line + 1}:" if error.problem_mark else ""
        tabbed = "'\\t'" in str(error.problem)
        problem = "tabs cannot indent or separate in YAML; use spaces" if tabbed else error.problem
        raise InputError(f"{path}:{line} {problem}") from None
    return check_config(values, str(path))


def check_config(values: Any, origin: str) -> dict[str, Any]:
    """Return `values` with the types that the schema asks for, or name the key at fault."""
    try:
        return check_value(values, schema(), "")
    except InputError as error:
        raise InputError(f"{origin}: {error}") from None


def check_value(value: Any, rule: Mapping[str, Any], name: str) -> Any:
    """Convert and check one value, which messages call `name`, by one rule of the schema."""
    from jsonschema import Draft202012Validator  # slow to import, and no job needs it

    value = _typed(value, rule)
    for error in Draft202012Validator(rule).iter_errors(value):
        key, broken = (name + key_name(error.path)).removeprefix("."), error.schema
        if error.validator == "additionalProperties":
            known = broken["properties"]
            unknown = next(given for given in error.instance if given not in known)
            place = f" in {key}" if key else ""
            raise InputError(f"unknown key {unknown!r}{place}{_advice(unknown, known)}")
        found = "empty" if error.instance in (None, "", []) else repr(error.instance)
        advice = did_you_mean(error.instance, broken.get("enum", ()))
        raise InputError(f"{key or 'the config'} must be {broken['title']}, not {found}{advice}")
    return value


@cache
def schema() -> dict[str, Any]:
    return yaml.load(SCHEMA.read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))


def dataset_keys() -> list[str]:
    return list(schema()["properties"]["datasets"]["items"]["properties"])


def key_name(path: Iterable[str | int]) -> str:
    """
    >>> key_name(["datasets", 0, "beta", 2])
    '.datasets[0].beta[2]'
    """
    return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path)


def meant_key(given: str) -> str:
    """Return the config's key for one of the paper's symbols or of the command's flags."""
    return _OTHER_NAMES.get(str(given).lower(), given)


def parameter_value(given: Any) -> Any:
    """Give a type to a parameter of the user's own, for which no rule says what it means.

    >>> parameter_value(["3", "1.0", "1e-2", "true", "null", "no", "007", _Quoted("3")])
    [3, 1.0, 0.01, True, None, 'no', '007', '3']
    """
    if isinstance(given, list):
        return list(map(parameter_value, given))
    if not isinstance(given, str) or isinstance(given, _Quoted):
        return str(given) if isinstance(given, str) else given
    if re.fullmatch(r"[-+]?(0|[1-9]\d*)", given, re.A):
        return int(given)
    if re.fullmatch(r"[-+]?(\d+\.\d*|\.\d+|\d+(?=e))(e[-+]?\d{1,2})?", given, re.I | re.A):
        return float(given)
    return {"true": True, "false": False, "null": None, "~": None}.get(given.lower(), given)


def refuse_repeats(values: Sequence[Any], key: str) -> None:
    for value, count in Counter(values).items():
        if count > 1:
            raise InputError(f"{key} lists {value!r} twice")


def find_file(given: str, folder: Path, key: str, advice: str = "") -> str:
    """Look from the working folder, as Snakemake does, and then in the config's `folder`."""
    for path in (Path(given).expanduser(), folder / given):
        if path.is_file():
            here = Path.cwd()
            return str(path.relative_to(here) if path.is_relative_to(here) else path)
    raise InputError(f"{key}: no file {given!r}{advice}")


def _advice(unknown: str, known: Sequence[str]) -> str:
    meant = meant_key(unknown)
    if meant not in known and meant in dataset_keys():
        return f"; {meant!r} belongs in an entry of datasets"
    if meant not in known and meant in schema()["properties"]:
        return f"; {meant!r} belongs at the top level"
    return did_you_mean(meant, known) or f"; the keys are {', '.join(known)}"


def _whole_range(item: Any) -> Iterable[Any]:
    """
    >>> list(_whole_range("3..5")), _whole_range("5..3")
    ([3, 4, 5], ['5..3'])
    """
    ends = re.fullmatch(r"\s*(\d{1,5}) ?\.\. ?(\d{1,5})\s*", str(item), re.ASCII)
    return (ends and range(int(ends[1]), int(ends[2]) + 1)) or [item]


def _typed(value: Any, rule: Mapping[str, Any]) -> Any:
    """Convert what can be converted, and leave the rest for the validator to refuse."""
    if rule.get("format") == "as-typed":
        return value
    kinds = rule.get("type", [])
    kinds = [kinds] if isinstance(kinds, str) else kinds
    text = "" if value is None else str(value).strip()
    # A single value counts as a list of one, unless the rule takes it as it is.
    as_it_is = {"object"} if isinstance(value, Mapping) else {"number", "string"}
    if "array" in kinds and (isinstance(value, list) or as_it_is.isdisjoint(kinds)):
        items = value if isinstance(value, list) else [] if text.lower() in _NULLS else [value]
        if rule.get("format") == "ranges":
            items = [number for item in items for number in _whole_range(item)]
        return [_typed(item, rule["items"]) for item in items]
    if isinstance(value, Mapping):
        rules, other = rule.get("properties", {}), rule.get("additionalProperties") or {}
        return {str(key): _typed(item, rules.get(key, other)) for key, item in value.items()}
    if isinstance(value, list):
        return value
    if "null" in kinds and text.lower() in _NULLS:
        return None
    if "boolean" in kinds:
        return _BOOLEANS.get(text.lower(), text)
    if ("number" in kinds or "integer" in kinds) and _NUMBER.fullmatch(text):
        number = Fraction(text)
        return int(number) if "integer" in kinds and number.denominator == 1 else float(number)
    return text
