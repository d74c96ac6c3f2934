"""A campaign's rules as users state them: by attribute, by file, or as Python objects."""

import math
import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from imcb.errors import InputError
from imcb.network.attributes import attribute, without_row
from imcb.readers.cells.missing import number_text
from imcb.readers.cells.numerals import DECIMAL_COMMA, ambiguous_number, parse_number
from imcb.readers.conditions import Condition
from imcb.readers.inputs import Inputs
from imcb.readers.node_lists import label_of, read_node_list
from imcb.support.checks import described, is_collection, is_path
from imcb.support.messages import counted, listed, shown

_LARGEST_VALUE = 1e100  # Sums of values, and their squares, must not overflow.


def read_campaign(inputs: Inputs, given: Mapping[str, Any]) -> dict[str, Any]:
    """Turn the campaign options that were given, by name, into the fields of a `Campaign`."""
    rules = dict(given)
    everyone = np.ones(inputs.network.nodes, bool)
    asked = everyone.copy()  # Only those who may be asked need a chance of accepting.
    if "eligible" in given:
        parts = parts_of(inputs, given["eligible"])
        rules["eligible"] = np.logical_and.reduce([_eligible(inputs, part) for part in parts])
        if not rules["eligible"].any():
            raise InputError(
                f"--eligible: nobody is eligible by {' and '.join(map(described, parts))}"
            )
        asked &= rules["eligible"]
    if "fixed" in given:
        lists = [read_node_list(inputs, part, "fixed") for part in parts_of(inputs, given["fixed"])]
        rules["fixed"] = np.array(list(dict.fromkeys(np.concatenate(lists).tolist())), np.int64)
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


def parts_of(inputs: Inputs, given: Any) -> list[Any]:
    """Split the value of an option that repeats. A list of nodes is a single part."""
    if not isinstance(given, list | tuple):
        return [given]

    def is_part(item: Any) -> bool:
        if not isinstance(item, os.PathLike) and str(item) in inputs.network.numbers:
            return False
        if is_collection(item) or hasattr(item, "columns"):
            return True
        name = Condition.parse(str(item), list(inputs.network.attributes)).column.casefold()
        is_condition = name in map(str.casefold, inputs.network.attributes)
        return is_condition or (is_path(item) and os.path.exists(item))

    return list(given) if any(map(is_part, given)) else [given]


def _eligible(inputs: Inputs, given: Any) -> np.ndarray:
    """Return who is in a list or a file, or meets a condition."""
    network = inputs.network
    condition = Condition.parse(str(given), list(network.attributes))
    is_attribute = condition.column.casefold() in map(str.casefold, network.attributes)
    is_file = is_path(given) and os.path.exists(given) and not os.path.isdir(given)
    if is_attribute and is_file and isinstance(given, str):
        raise InputError(
            f"--eligible: {shown(given)} is both an attribute and a file; write ./{given} for the "
            "file, or rename it"
        )
    if is_file or not isinstance(given, str):
        return np.isin(np.arange(network.nodes), read_node_list(inputs, given, "eligible"))
    texts = attribute(
        inputs.network, condition.column, f"--eligible: there is no file {shown(given)}"
    )
    rowless = without_row(network, condition.column)
    distinct = list(dict.fromkeys(text for node, text in enumerate(texts) if node not in rowless))

    def place(at: int) -> str:
        return f"node {shown(network.labels[texts.index(distinct[at])])}"

    holds = dict(zip(distinct, condition.holds(distinct, "--eligible", place), strict=True))
    if rowless:
        inputs.note(
            f"not eligible, for want of a row in the node table: {counted(len(rowless), 'node')}"
        )
    return np.array([node not in rowless and holds[text] for node, text in enumerate(texts)])


def _numbers(inputs: Inputs, given: Any, flag: str, needed: np.ndarray, most: float) -> np.ndarray:
    """Read a number from 0 to `most` for each node. It may be blank where it is not `needed`."""
    labels = inputs.network.labels
    texts: Sequence[str]
    if isinstance(given, str):
        texts, what = (
            list(map(number_text, attribute(inputs.network, given, f"--{flag}"))),
            shown(given),
        )
        if rowless := [labels[v] for v in sorted(without_row(inputs.network, given)) if needed[v]]:
            raise InputError(f"--{flag}: the node table has no row for node {listed(rowless, 3)}")
    else:
        cells = {label_of(inputs.network, node): str(value) for node, value in given.items()}
        if unknown := [label for label in cells if label not in inputs.network.numbers]:
            raise InputError(f"{flag}: the network has no node {listed(unknown)}")
        texts, what = [cells.get(label, "") for label in labels], "the entry"

    numbers = {text: parse_number(text) for text in dict.fromkeys(texts)}
    table = inputs.network.attributes.values() if isinstance(given, str) else ()
    has_decimal_commas = any(
        DECIMAL_COMMA.fullmatch(text) for cells in table for text in set(cells)
    )
    if unclear := ambiguous_number(list(numbers), has_decimal_commas):
        raise InputError(f"--{flag}: in {what}, {unclear}")
    for text, number in numbers.items():
        if not text:
            fault = "is blank"
        elif number is None:
            fault = f"is {shown(text)}, not a number"
        elif not 0 <= number <= most:
            allowed = "a probability from 0 to 1" if most == 1 else "a value from 0"
            fault = f"is {text}, {'too large' if math.isinf(number) else 'not ' + allowed}"
        else:
            continue
        nodes = [labels[v] for v, cell in enumerate(texts) if cell == text and (text or needed[v])]
        if nodes:
            raise InputError(f"--{flag}: {what} of node {listed(nodes, 3)} {fault}")
    return np.array([numbers[text] or 0.0 for text in texts])
