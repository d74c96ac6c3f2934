"""A campaign's rules as users state them: by attribute, by file, or as Python objects."""

import math
import os
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from imcb.errors import InputError
from imcb.readers.inputs import Inputs, described, is_collection
from imcb.readers.tables.labels import canonical
from imcb.readers.tables.numerals import parse_number
from imcb.support.checks import check_exists, is_path, refusal, whole_number
from imcb.support.messages import listed, shown

_YES, _NO = ("yes", "y", "true", "t", 1), ("no", "n", "false", "f", 0)
_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")  # 1,250 is a fraction or over a thousand


class Rules(NamedTuple):
    eligible: Any
    fixed: Any
    accept: Any
    values: Any
    steps: Any


def check_rules(eligible: Any, fixed: Any, accept: Any, values: Any, steps: Any) -> None:
    check_exists("fixed", fixed)
    for name, given in (("eligible", eligible), ("fixed", fixed)):
        if not (given is None or is_path(given) or is_collection(given)):
            raise refusal(name, "a file or a list of nodes", given)
    if not (values is None or isinstance(values, str) or hasattr(values, "items")):
        raise refusal("values", "an attribute's name or a {node: value} mapping", values)
    if accept is not None and not hasattr(accept, "items"):
        chance = parse_number(str(accept))
        if not (isinstance(accept, str) if chance is None else 0 <= chance <= 1):
            raise refusal("accept", "a probability from 0 to 1, or an attribute's name", accept)
    if steps is not None:
        whole_number("steps", steps, 0)


def read_rules(
    inputs: Inputs, eligible: Any, fixed: Any, accept: Any, values: Any, steps: Any
) -> dict[str, Any]:
    """The fields of a Campaign, for the rules that were given."""
    rules: dict[str, Any] = {}
    asked = np.ones(inputs.network.nodes, bool)
    if eligible is not None:
        rules["eligible"] = _eligible(inputs, eligible)
        if not rules["eligible"].any():
            raise InputError(f"--eligible: nobody is eligible by {inputs.settings['eligible']}")
        asked &= rules["eligible"]
    if fixed is not None:
        rules["fixed"] = inputs.seeds(fixed, "fixed").astype(np.int64)
        asked[rules["fixed"]] = False
    if accept is not None:
        chance = None if hasattr(accept, "items") else parse_number(str(accept))
        if chance is None:
            rules["accept"] = _numbers(inputs, accept, "accept", asked, 1)
        else:
            rules["accept"], inputs.settings["accept"] = np.full(len(asked), chance), chance
    if values is not None:
        rules["values"] = _numbers(inputs, values, "values", np.ones_like(asked), 1e100)
        if not rules["values"].any():
            raise InputError(
                "--values: every node's value is 0, so no seeds are better than others"
            )
    if steps is not None:
        rules["steps"] = inputs.settings["steps"] = int(steps)
    return rules


def _eligible(inputs: Inputs, given: Any) -> np.ndarray:
    names = {name.casefold() for name in inputs.network.attributes}
    name, equals, wanted = str(given).partition("=")
    if str(given).casefold() in names:
        name, equals = str(given), ""
    is_attribute = isinstance(given, str) and name.strip().casefold() in names
    is_file = is_path(given) and os.path.exists(given) and not os.path.isdir(given)
    if is_attribute and is_file:
        raise InputError(
            f"--eligible: {shown(given)} is both an attribute and a file; "
            f"write ./{given} for the file, or rename it"
        )
    if is_file or not isinstance(given, str):
        return np.isin(np.arange(inputs.network.nodes), inputs.seeds(given, "eligible"))

    texts = inputs.attribute(name, f"--eligible: there is no file {shown(given)}")
    inputs.settings["eligible"] = given
    meanings = {text: _meaning(text) for text in dict.fromkeys(texts)}
    if equals and _meaning(wanted) not in meanings.values():
        raise InputError(
            f"--eligible: nobody is eligible, as no node's {shown(name)} is {shown(wanted)}; "
            f"its values are {listed(list(meanings), 10)}"
        )
    for text, meaning in () if equals else meanings.items():
        if meaning not in _YES + _NO:
            label = inputs.network.labels[texts.index(text)]
            raise InputError(
                f"--eligible: {shown(name)} of node {shown(label)} "
                f"is {shown(text) if text else 'blank'}, not yes or no; "
                f"--eligible {name}=VALUE takes the nodes with one value"
            )
    chosen = (_meaning(wanted),) if equals else _YES
    return np.array([meanings[text] in chosen for text in texts])


def _meaning(text: str) -> str | float:
    """Yes and yes mean the same, as do 1 and 1.0."""
    number = parse_number(text)
    exact = number is not None and abs(number) < 2**53
    return number if number is not None and exact else canonical(text).strip().casefold()


def _numbers(inputs: Inputs, given: Any, flag: str, needed: np.ndarray, most: float) -> np.ndarray:
    """A number from 0 to `most` for each node. It may be blank where it is not `needed`."""
    labels = inputs.network.labels
    texts: Sequence[str]
    if isinstance(given, str):
        texts, what = inputs.attribute(given, f"--{flag}"), shown(given)
    else:
        cells = {inputs.label(node): str(value) for node, value in given.items()}
        if unknown := [label for label in cells if label not in inputs.network.numbers]:
            raise InputError(f"{flag}: the network has no node {listed(unknown)}")
        texts, what = [cells.get(label, "") for label in labels], "the entry"
    inputs.settings[flag] = given if isinstance(given, str) else described(given)

    numbers = {text: parse_number(text) for text in dict.fromkeys(texts)}
    decimal_comma = any("," in text and not _GROUPED.fullmatch(text) for text in numbers)
    for text, number in numbers.items():
        if not text:
            fault = "is blank"
        elif number is None:
            fault = f"is {shown(text)}, not a number"
        elif _GROUPED.fullmatch(text) and ("," in text) != decimal_comma:
            fault = f"is {text}, which is ambiguous; write it without a thousands separator"
        elif not 0 <= number <= most:
            allowed = "a probability from 0 to 1" if most == 1 else "a value from 0"
            fault = f"is {text}, {'too large' if math.isinf(number) else 'not ' + allowed}"
        else:
            continue
        nodes = [labels[v] for v, cell in enumerate(texts) if cell == text and (text or needed[v])]
        if nodes:
            raise InputError(f"--{flag}: {what} of node {listed(nodes, 3)} {fault}")
    return np.array([numbers[text] or 0.0 for text in texts])
