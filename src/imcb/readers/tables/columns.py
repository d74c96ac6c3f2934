"""What the names in a header mean."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from imcb.errors import InputError
from imcb.readers.tables.numerals import is_count
from imcb.support.messages import counted, listed, shown

_THING = "(?:node|vertex|user|person|account|member|actor|email|name|label|id)"
_ENDS = (
    ("source", "target|destination|dest|sink|cible"),
    ("from", "to"),
    ("src", "dst|dest|tgt|trg|target"),
    ("origin", "destination|dest|target"),
    ("sender", "receiver|recipient"),
    ("influencer", "influenced|influencee"),
    ("ego", "alter"),
    ("von", "nach|zu"),
    ("quelle", "ziel"),
    ("origen", "destino"),
    ("origem", "destino"),
    ("источник", "цель"),
)
_SOURCE = re.compile(f"{_THING}*({'|'.join(source for source, _ in _ENDS)}){_THING}*")
_TARGET = re.compile(f"{_THING}*({'|'.join(target for _, target in _ENDS)}){_THING}*")
NUMBERED_THING = re.compile(rf"{_THING}+(\d*|[a-z])")
PROBABILITY = ("probability", "prob", "p", "activationprob", "influence", "weight", "weights", "w")
INDEX = ("", "id", "index", "unnamed0", "edge", "edgeid", "no", "row")
MISSING_WORDS = ("na", "nan", "null", "none")
# Names of the two ends that do not say which way influence runs.
ROLES = re.compile(
    "(follow|referr|refere|invit|employ|call|recruit|advis|cit|manag|sell|buy|retweet|nominat)"
    "(e[red]?|ee|or|ing|s)|mentor|mentee|parent|child|ego|alter|friend|contact|head|tail|start|end"
)
TOTALS = ("total", "totals", "grandtotal", "sum", "summe", "gesamt", "gesamtergebnis", "subtotal")
_NOT_LABELS = (*PROBABILITY, "type", "date", "time", "timestamp")
_COUNTS = (
    *("count", "counts", "weight", "weights", "w", "strength", "n", "freq", "frequency", "value"),
    *("gewicht", "anzahl", "poids", "peso"),
)
_AMOUNTS = ("score", "rating", "age", "calls", "messages", "duration", "amount", "distance", "cost")
_TIME = re.compile(
    r"t|ts|(?!candi)\w*(time|date|stamp)s?|year|month|week|day|hour|wave|step|period|when|since|start|end|onset"
    "|terminus|created(at)?"
)
_RANK = re.compile(
    r"(?i)\d+(st|nd|rd|th)?|(?<![a-z])(first|second|third|fourth|fifth)|(?<=[ _.])[a-j]$"
)
# Attributes of an edge that hold numbers, but no weight.
_BOOKKEEPING = ("id", "key", "label", "directed", "undirected", "index", "edgeid")
NODE_NAMES = (
    *("node", "nodes", "nodeid", "vertex", "id", "name", "label", "user", "userid", "person"),
)
COMMUNITY_NAMES = (
    *("community", "communities", "communityid", "communityname", "modularityclass", "group"),
    *("cluster", "region", "department", "partition", "membership", "team", "segment", "class"),
)

Column = str | int | None


@dataclass(frozen=True)
class Request:
    """What the user said about a network file."""

    weights: str = ""  # "column" or "counts", if the edges' own weights are wanted
    source: Column = None
    target: Column = None
    weight_column: Column = None
    header: bool | None = None
    format: str | None = None
    member: str | None = None  # of a file that holds several networks
    suffix: str = ""  # of the file's name

    @property
    def names(self) -> list[str]:
        asked = (self.source, self.target, self.weight_column)
        return [str(name) for name in asked if name is not None and not is_count(str(name))]


def key(name: str) -> str:
    """A name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold())


def find_column(
    names: Sequence[str], known: Sequence[str], taken: Sequence[int] = ()
) -> int | None:
    """The column with the earliest of the `known` names."""
    keys = [key(name) if index not in taken else None for index, name in enumerate(names)]
    return next((keys.index(name) for name in known if name in keys), None)


def stem(name: str) -> str:
    """
    >>> stem("Friend 2"), stem("2nd choice"), stem("alter_b")
    ('friend', 'choice', 'alter')
    """
    return key(_RANK.sub("", name))


def families(names: Sequence[str]) -> list[list[int]]:
    """Columns whose names differ only by a number."""
    stems = defaultdict(list)
    for column, name in enumerate(names):
        stems[stem(name)].append(column)
    stems.pop("", None)
    return [family for family in stems.values() if len(family) > 1]


def is_measure(name: str) -> bool:
    """Whether a column of this name holds weights or times, and so no labels."""
    return key(name) in (*PROBABILITY, *_COUNTS, *_AMOUNTS) or is_time(name)


def is_total(label: str) -> bool:
    return key(label) in TOTALS


def is_time(name: str) -> bool:
    return bool(_TIME.fullmatch(key(name)))


def named_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """The columns of a pair such as Source and Target, or from_id and to_id."""
    keys = [key(name) for name in names]
    for source, targets in _ENDS:
        for index, name in enumerate(keys):
            if source in name and (parts := re.fullmatch(f"({_THING}*){source}({_THING}*)", name)):
                partners = [parts[1] + target + parts[2] for target in targets.split("|")]
                if (partner := find_column(names, partners)) is not None:
                    return index, partner
    return None


def asked_column(asked: Column, names: Sequence[str], width: int, origin: str) -> int | None:
    """The column that the user named, or numbered from 1."""
    if asked is None:
        return None
    text = str(asked)
    if text in names:
        return names.index(text)
    if key(text) and (found := find_column(names, [key(text)])) is not None:
        return found
    if is_count(text) and 1 <= int(text) <= width:
        return int(text) - 1
    held = f"the columns are {listed(names, 12)}" if names else "there is no header"
    raise InputError(f"{origin}: no column {shown(text)}; {held} (numbers 1 to {width} also work)")


def choose_ends(
    names: Sequence[str], usable: Sequence[int], width: int, request: Request, origin: str
) -> tuple[int, int, bool]:
    """Give the source and target columns, and whether they are a guess among the `usable`."""
    source = asked_column(request.source, names, width, origin)
    target = asked_column(request.target, names, width, origin)
    weight = asked_column(request.weight_column, names, width, origin)
    if source is not None and source == target:
        raise InputError(f"{origin}: the source and the target are the same column")
    if source is None and target is None and (pair := named_ends(names)):
        for column in pair:
            if [key(name) for name in names].count(key(names[column])) > 1:
                raise InputError(
                    f"{origin}: two columns are called {shown(names[column])}; "
                    "give their numbers with --source and --target"
                )
        return *pair, False
    keys = [key(name) for name in names] or [""] * width
    free = [c for c in usable if c not in (source, target, weight) and keys[c] not in _NOT_LABELS]
    if source is None:
        source = next((c for c in free if _SOURCE.fullmatch(keys[c])), None)
    if target is None:
        target = next((c for c in free if _TARGET.fullmatch(keys[c])), None)
    if source is not None and target is not None:
        return source, target, False
    free = [column for column in free if column not in (source, target)]
    if len(free) < (source is None) + (target is None):
        held = f" among {listed(names, 12)}" if names else ""
        raise InputError(
            f"{origin}: found no source and target columns{held}; "
            "name them with --source and --target"
        )
    if len(free) > 1 and keys[free[0]].endswith("2") and keys[free[1]].endswith("1"):
        free[:2] = free[1], free[0]
    source = free.pop(0) if source is None else source
    return source, free.pop(0) if target is None else target, True


def choose_weight(
    names: Sequence[str], spare: Sequence[int], width: int, request: Request, origin: str
) -> int | None:
    """The column of weights among the `spare` ones; None if each row is to count 1."""
    asked = asked_column(request.weight_column, names, width, origin)
    if asked is not None:
        return asked
    are_counts = request.weights == "counts"
    known = (*_COUNTS, *PROBABILITY) if are_counts else (*PROBABILITY, "value")
    named = find_column(names, known, [c for c in range(width) if c not in spare])
    if named is not None:
        return named
    if names:
        others = [c for c in spare if key(names[c]) not in _BOOKKEEPING and not is_time(names[c])]
        spare = others if others or are_counts else spare
    if len(spare) == 1 or (spare and not names):
        return spare[0]
    if are_counts and not spare:
        return None
    held = f" among {listed(names, 12)}" if names else ""
    raise InputError(
        f"{origin}: found no column of {weight_name(request)}{held}; "
        "name one with --weight-column, or use --weights wc or a number"
    )


def choose_attribute(names: Sequence[str], request: Request, origin: str, notes: list[str]) -> str:
    """The edge attribute that holds weights, or "" if none is to be read."""
    if not request.weights:
        if (unused := find_column(names, (*PROBABILITY, "value"))) is not None:
            notes.append(ignored_weights(f"attribute {shown(names[unused])}"))
        return ""
    if request.weight_column is None:
        names = [name for name in names if key(name) not in _BOOKKEEPING]
    if not names and request.weights == "column":
        raise InputError(
            f"{origin}: the edges carry no probabilities; use --weights wc or a number"
        )
    found = choose_weight(names, range(len(names)), len(names), request, origin)
    if found is None:
        return ""
    notes.append(f"{weight_name(request)} are from attribute {shown(names[found])}")
    return names[found]


def weight_name(request: Request) -> str:
    return "counts" if request.weights == "counts" else "probabilities"


def ignored_weights(what: str) -> str:
    return f"ignored {what} (--weights column reads probabilities, --weights counts strengths)"


def negative_ties(count: int) -> str:
    return (
        f"{counted(count, 'edge')} of negative weight will spread influence like any other; "
        "remove them if they stand for distrust or dislike"
    )
