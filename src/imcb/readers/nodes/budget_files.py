"""A file that gives each community's budget."""

import numpy as np

from imcb.errors import InputError
from imcb.network.budgets import budgets_from_mapping
from imcb.network.communities import Partition
from imcb.readers.cells.interning import clean
from imcb.readers.cells.labels import Lookup
from imcb.readers.cells.numerals import ambiguous_number, is_number, parse_number
from imcb.readers.nodes.key_value_tables import Kind, as_table, notes_on, open_file, read_pairs
from imcb.readers.vocabulary import COMMUNITY, TOTAL, key
from imcb.support.files import PathLike
from imcb.support.messages import listed, shown

_KIND = Kind(
    "community",
    "budget",
    (*COMMUNITY, "id", "name"),
    ("budget", "budgets", "k", "seeds", "quota"),
    is_number,
    numbers_may_swap=False,
)


def read_budgets(
    path: PathLike, partition: Partition, notes: list[str], *, encoding: str | None = None
) -> np.ndarray:
    """Read `community,budget` rows into one budget per community of `partition`."""
    with notes_on(path, notes) as own:
        wanted = "a budget file"
        known = Lookup({name: number for number, name in enumerate(partition.names)})
        origin, content = open_file(path, wanted, ["budget|quota"], known, encoding, own)
        keys, values, lines, _ = read_pairs(as_table(origin, content, wanted), _KIND, known, own)
        budgets: dict[str, int] = {}
        for row, line in enumerate(lines.tolist()):
            where = f"{origin}: line {line}"
            text, value = clean(keys.raw[keys.codes[row]]), clean(values.raw[values.codes[row]])
            if text not in known:
                is_sum = budgets and parse_number(value) == sum(budgets.values())
                if row == len(lines) - 1 and key(text) in (*TOTAL, "") and is_sum:
                    own.append(f"skipped the total in line {line}")
                    continue
                raise InputError(
                    f"{where}: no community is called {shown(text)}{known.hint(text)}; "
                    f"the communities are {listed(partition.names, 8)}"
                )
            name = partition.names[known.find(text)]
            budget = _parse_budget(value, f"{where}: the budget of community {shown(name)}")
            if name in budgets:
                raise InputError(f"{where}: community {shown(name)} is listed twice")
            budgets[name] = budget
    return budgets_from_mapping(partition, budgets, origin)


def _parse_budget(text: str, what: str) -> int:
    if unclear := ambiguous_number([text], points_may_group=True):
        raise InputError(f"{what}: {unclear}")
    number = None if "%" in text else parse_number(text)
    if number is None or number < 0 or not number.is_integer():
        raise InputError(f"{what} must be a whole number from 0, not {shown(text)}")
    return int(number)
