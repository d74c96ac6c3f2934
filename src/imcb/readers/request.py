"""What the user said about a network file, and the columns that this picks."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from imcb.errors import InputError
from imcb.readers import vocabulary
from imcb.readers.cells.numerals import is_count, parse_number
from imcb.readers.questions import Answer, Question
from imcb.readers.vocabulary import COUNT, PROBABILITY, find_column, key
from imcb.support.messages import listed, shown

ColumnName = str | int | None
_NOT_USED: Answer = "to use 1/in-degree instead", {"weights": "wc"}
_FLAGS = ("source", "target", "weight_column", "header", "member", "within", "where", "missing")


@dataclass(frozen=True)
class Request:
    """The reading options, which `options.reading` describes."""

    # "column" or "counts" if the edges' own weights are wanted, "" if not, and None if unsaid.
    weights: str | None = None
    source: ColumnName = None
    target: ColumnName = None
    weight_column: ColumnName = None
    header: bool | None = None
    format: str | None = None
    member: str | None = None  # of a file that holds several networks
    within: ColumnName = None
    where: tuple[str, ...] | None = None
    missing: tuple[str, ...] | None = None
    suffix: str = ""  # of the file's name

    @property
    def names(self) -> list[str]:
        """The columns that are asked for by name, and so show which line is the header."""
        asked = (self.source, self.target, self.weight_column, self.within)
        return [str(name) for name in asked if name and not is_count(str(name))]

    @property
    def weight_name(self) -> str:
        return "counts" if self.weights == "counts" else "probabilities"

    def allow_only(self, what: str, *usable: str) -> None:
        """Refuse any other option, since it would have no effect on `what` is being read."""
        for name in _FLAGS:
            if name not in usable and (value := getattr(self, name)) is not None:
                if name == "member":
                    raise InputError(f"has no member or sheet {shown(value)}")
                flag = "no-header" if value is False else name.replace("_", "-")
                raise InputError(f"--{flag} does not apply to {what}")


def asked_column(asked: str | int, names: Sequence[str]) -> int:
    """Return the column that the user named, or numbered from 1. `names` are "" if unknown."""
    text = str(asked)
    if text and text in names:
        return names.index(text)
    if key(text) and (found := find_column(names, [key(text)])) is not None:
        return found
    if is_count(text) and 1 <= int(text) <= len(names):
        return int(text) - 1
    held = f"the columns are {listed(names, 12)}" if any(names) else "there is no header"
    raise InputError(f"no column {shown(text)}; {held} (numbers 1 to {len(names)} also work)")


def asked_columns(asked: ColumnName, names: Sequence[str]) -> tuple[int, ...]:
    """Return the columns of a list such as `best,net1_*,friend`.

    A word is a column, a pattern in which * stands for any text, or what the names of several
    columns are without their numbers.
    """
    text, found = "" if asked is None else str(asked), list[int]()
    for word in filter(None, [text] if text in names else map(str.strip, text.split(","))):
        pattern = re.compile(".*".join(map(re.escape, word.split("*"))), re.I | re.S)
        if word in names or is_count(word):
            several = []
        elif "*" in word:
            several = [at for at, name in enumerate(names) if name and pattern.fullmatch(name)]
        else:
            several = [
                at
                for at, name in enumerate(names)
                if key(word) and key(word) in (vocabulary.stem(name), vocabulary.question(name))
            ]
        found += several or [asked_column(word, names)]
    return tuple(dict.fromkeys(found))


def choose_weight(names: Sequence[str], spare: Sequence[int], request: Request) -> int | None:
    """Return the column of weights among the `spare` ones, or None if each row is to count 1."""
    are_counts = request.weights == "counts"
    chances = [key(name) for name in names if vocabulary.is_probability(name)]
    known = [*COUNT, *PROBABILITY] if are_counts else [*chances, *PROBABILITY, "value"]
    named = find_column(names, known, [at for at in range(len(names)) if at not in spare])
    if named is not None:
        return named
    others = [at for at in spare if not vocabulary.is_key(names[at])]
    if len(others) == 1 and not (are_counts and vocabulary.is_no_strength(names[others[0]])):
        return others[0]
    if are_counts and not others:
        return None
    held = f" among {listed(names, 12)}" if any(names) else ""
    raise InputError(
        f"found no column of {request.weight_name}{held}; name one with "
        "--weight-column, or use --weights wc or a number"
    )


def choose_attribute(names: Sequence[str], request: Request, notes: list[str]) -> str:
    """Return the edge attribute that holds weights, or "" if none is to be read."""
    if not request.weights:
        return ""
    spare = [at for at, name in enumerate(names) if key(name) not in ("directed", "undirected")]
    if not spare and request.weights == "column":
        raise InputError("the edges carry no probabilities; use --weights wc or a number")
    if request.weight_column is not None:
        found = asked_column(request.weight_column, names)
    elif (chosen := choose_weight(names, spare, request)) is None:
        return ""
    else:
        found = chosen
    notes.append(f"{request.weight_name} are from attribute {shown(names[found])}")
    return names[found]


def with_named_probabilities(request: Request, names: Sequence[str], notes: list[str]) -> Request:
    """Unless the user chose the weights, ask for the column that is named as a probability."""
    named = list(filter(vocabulary.is_probability, names)) if request.weights is None else []
    if len(named) > 1:
        answers = [(f"to use {shown(name)}", {"weight_column": name}) for name in named]
        notes.append(Question(f"{listed(named)} are all called probabilities", *answers, _NOT_USED))
    return replace(request, weights="column", weight_column=named[0]) if named else request


def ask_about_fractions(
    values: np.ndarray, what: str, request: Request, notes: list[str], column: str = ""
) -> None:
    """Unless the user chose the weights, ask about values that could all be probabilities."""
    values = values[np.isfinite(values)] if request.weights is None else values[:0]
    if np.any(values % 1) and values.min() >= 0 and values.max() <= 1:
        named = {"weight_column": column} if column else {}
        chances = "if they are probabilities", {"weights": "column", **named}
        counts = "if they are strengths of ties", {"weights": "counts", **named}
        notes.append(Question(f"{what} has numbers from 0 to 1", chances, counts, _NOT_USED))


def ask_about_attributes(
    sample: Sequence[tuple[str, object]], request: Request, notes: list[str]
) -> None:
    """Do the same for each attribute of the edges, from a sample of names with their values."""
    for name in filter(vocabulary.may_be_chance, dict(sample)):
        values = np.array([parse_number(str(v)) for own, v in sample if own == name], dtype=float)
        ask_about_fractions(values, f"attribute {shown(name)}", request, notes, name)
