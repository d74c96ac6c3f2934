"""A campaign's rules as users state them: by attribute, by file, or as Python objects."""

import math
import os
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from imcb.errors import InputError
from imcb.readers.inputs import Inputs
from imcb.readers.node_lists import label_of, read_node_list
from imcb.readers.tables.labels import canonical
from imcb.readers.tables.numerals import parse_number
from imcb.support.checks import described, is_path
from imcb.support.messages import listed, shown

_YES, _NO = ("yes", "y", "true", "t", 1), ("no", "n", "false", "f", 0)
_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")  # 1,250 is a fraction or over a thousand
_LARGEST_VALUE = 1e100  # Sums of values, and their squares, must not overflow.


def read_campaign(inputs: Inputs, given: Mapping[str, Any]) -> dict[str, Any]:
    """Turn the campaign options that were given, by name, into the fields of a `Campaign`."""
    rules = dict(given)
    everyone = np.ones(inputs.network.nodes, bool)
    asked = everyone.copy()  # Only those who may be asked need a chance of accepting.
    if "eligible" in given:
        rules["eligible"] = _eligible(inputs, given["eligible"])
        if not rules["eligible"].any():
            raise InputError(f"--eligible: nobody is eligible by {described(given['eligible'])}")
        asked &= rules["eligible"]
    if "fixed" in given:
        rules["fixed"] = read_node_list(inputs, given["fixed"], "fixed").astype(np.int64)
        asked[rules["fixed"]] = False
    if isinstance(given.get("accept"), float):
        rules["accept"] = np.full(len(asked), given["accept"])
    elif "accept" in given:
        rules["accept"] = _numbers(inputs, given["accept"], "accept", asked, 1)
    if "values" in given:
        rules["values"] = _numbers(inputs, given["values"], "values", everyone, _LARGEST_VALUE)
        if not rules["values"].any():
            raise InputError(
                "--values: every node's value is 0, so no seeds are better than others"
            )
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
        return np.isin(np.arange(inputs.network.nodes), read_node_list(inputs, given, "eligible"))

    texts = inputs.attribute(name, f"--eligible: there is no file {shown(given)}")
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
        cells = {label_of(inputs.network, node): str(value) for node, value in given.items()}
        if unknown := [label for label in cells if label not in inputs.network.numbers]:
            raise InputError(f"{flag}: the network has no node {listed(unknown)}")
        texts, what = [cells.get(label, "") for label in labels], "the entry"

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
