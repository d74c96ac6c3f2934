"""What the names of columns mean. Names are compared by their `key`."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise, takewhile

_THING = "(?:node|vertex|user|person|account|member|actor|email|name|label|id)"
_ENDS = (
    ("source", "target|destination|dest|sink|cible"),
    ("from", "to"),
    ("src", "dst|dest|tgt|trg|target"),
    ("origin", "destination|dest|target"),
    ("sender", "receiver|recipient"),
    ("influencer", "influenced|influencee"),
    ("ego", "alter"),
    ("vertex1", "vertex2"),
    ("von", "nach|zu"),
    ("quelle", "ziel"),
    ("origen", "destino"),
    ("origem", "destino"),
    ("источник", "цель"),
)
SOURCE = re.compile(f"{_THING}*({'|'.join(source for source, _ in _ENDS)}){_THING}*")
TARGET = re.compile(f"{_THING}*({'|'.join(target for _, target in _ENDS)}){_THING}*")
NUMBERED_THING = re.compile(rf"{_THING}+(\d*|[a-z])")
LETTER_PAIRS = ("ab", "ij", "uv", "xy")
# Names of the two ends that do not say which way influence runs.
ROLE = re.compile(
    "(follow|referr|refere|invit|employ|call|recruit|advis|cit|manag|sell|buy|retweet|nominat)"
    "(e[red]?|ee|or|ing|s)|mentor|mentee|parent|child|ego|alter|friend|contact|head|tail|start|end"
)
RESPONDENT = re.compile(
    "(ego|respondent|student|pupil|resp|source|from|person|node|user|record)?(id|name)?"
)
NOMINATION = re.compile(
    "friend|alter|^nom(in|$)|pick|choice|advi[cs]|contact|peer|neighbo|colleague|partner|target|"
    "freund|amig|^(ami|net|tie|link|to|bff)s?$"
)
# In a list with a row for each nomination, the heading of those who were named.
NAMED = re.compile("^alter|friend|nomin|named|advi[cs]|choice|chosen")
SITE = re.compile(
    "(vill?(age)?|class(room)?|school|site|city|town|commun(ity|e)?|district|cohort|team|group|"
    "camp|firm|network|net|interview|ego|respondent|household|hh|dorf|klasse|schule|aldea|escuela)"
    "(id|no|nr|num|number|code|name)?"
)
# What people belong to or take part in. A list of people and these is a two-mode network.
AFFILIATION = re.compile(
    "(event|club|group|team|school|class|course|project|organi[sz]ation|company|committee|board|"
    "meeting|movie|film|item|product|paper|village|community|department|region)s?(id|no|name)?"
)
_TIME = re.compile(
    r"t|ts|(?!candi|times$)\w*(time|date|stamp)s?|when|since|start|end|onset|terminus|created(at)?|"
    r"(year|month|week|day|hour|wave|(time)?step|period|round|phase|session|term)(id|no)?"
)
RELATION = re.compile(r"\w*(relation(ship)?|type|kind|layer|question|channel)")
DIRECTION = (
    *("type", "direction", "edgetype"),
    *("typ", "tipo", "тип", "类型", "類型", "タイプ", "유형"),  # as Gephi translates `Type`
)
PROBABILITY = ("probability", "prob", "p", "activationprob", "influence", "weight", "weights", "w")
COUNT = (
    *("count", "counts", "weight", "weights", "w", "strength", "n", "freq", "frequency", "value"),
    *("gewicht", "anzahl", "poids", "peso"),
)
_STRENGTH = ("score", "rating", "calls", "messages", "duration", "minutes", "amount")
# A heading with one of these words among others, such as `edge_weight`, is about strength too.
_STRENGTH_WORDS = {"weight", "strength", "influence", "trust", "sign", "sentiment", "transmission"}
# Numbers under one of these words measure something, even if all of them lie between 0 and 1.
_UNITS = {"hours", "days", "years", "seconds", "distance", "length", "km", "miles", "cost", "price"}
_CHANCE = re.compile(
    r"p(uv|ij|p|r|(activ|infect|influ|transm)\w*)?|"
    r"\w*(probs?|proba|chance|likelihood)|prob(ab|ba|uv|ij|of\w+)|"
    r"\w*(probabili|wahrscheinlichkeit|вероятность)\w*"
)
INDEX = ("", "id", "index", "unnamed0", "edge", "edgeid", "no", "row")
TOTAL = ("total", "totals", "grandtotal", "sum", "summe", "gesamt", "gesamtergebnis", "subtotal")
NODE = ("node", "nodes", "nodeid", "vertex", "id", "name", "label", "user", "userid", "person")
COMMUNITY = (
    *("community", "communities", "communityid", "communityname", "modularityclass", "group"),
    *("cluster", "region", "department", "partition", "membership", "team", "segment", "class"),
)
TRAIT = (*COMMUNITY, "age", "gender", "sex", "race", "grade", "label", "religion", "role")
_RANK = re.compile(
    r"(?i)\d+(st|nd|rd|th)?|(?<![a-z])(first|second|third|fourth|fifth)|(?<=[ _.])[a-j]$"
)


def key(name: str) -> str:
    """Return a name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold())


def words(name: str) -> set[str]:
    """Return the words of a name such as `tie_strength` or `EdgeWeight`, in lower case."""
    return set(map(str.casefold, re.findall(r"[A-Z]?[a-z]+|[A-Z]+", name)))


@lru_cache(maxsize=2**12)
def matrix_key(name: str) -> str:
    """Return a key that also survives R, which heads the column of node 7 with `X7`."""
    return re.sub(r"^x(?=\d)", "", key(name.removesuffix(".0")))


def stem(name: str) -> str:
    """Return the key of a name without its numbers.

    >>> stem("Friend 2"), stem("2nd choice"), stem("alter_b"), stem("net1_3")
    ('friend', 'choice', 'alter', 'net')
    """
    return key(_RANK.sub("", name))


def question(name: str) -> str:
    """Return the key of a name without its last number, which ranks the answers to one question.

    >>> question("Q2_1"), question("Q2_3"), question("Q4_1")
    ('q2', 'q2', 'q4')
    """
    ranks = list(_RANK.finditer(name))
    return key(name[: ranks[-1].start()] + name[ranks[-1].end() :] if ranks else name)


def questions(names: Sequence[str]) -> list[str]:
    """Return each column's question, also where a name was cut to make room for another digit.

    >>> questions(["talksto9", "talkst10", "talkst11", "age"])
    ['talksto', 'talksto', 'talksto', 'age']
    """
    cut = {question(b): question(a) for a, b in pairwise(names) if a[:-2] + "10" == b != a}
    return [cut.get(question(name)) or question(name) for name in names]


def common_start(names: Sequence[str]) -> str:
    letters = takewhile(lambda same: len(set(same)) == 1, zip(*names, strict=False))
    return "".join(same[0] for same in letters)


def find_column(
    names: Sequence[str], known: Sequence[str], taken: Sequence[int] = ()
) -> int | None:
    """Return the column with the earliest of the `known` names."""
    keys = [key(name) if index not in taken else None for index, name in enumerate(names)]
    return next((keys.index(name) for name in known if name in keys), None)


def named_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """Return the columns of a pair such as Source and Target, or from_id and to_id."""
    keys = [key(name) for name in names]
    for source, targets in _ENDS:
        for index, name in enumerate(keys):
            if source in name and (parts := re.fullmatch(f"({_THING}*){source}({_THING}*)", name)):
                partners = [parts[1] + target + parts[2] for target in targets.split("|")]
                if (partner := find_column(names, partners)) is not None:
                    return index, partner
    return None


def is_kind_of_node(name: str) -> bool:
    """Whether this is what a column of nodes may be called, and no node is."""
    return any(kind.fullmatch(key(name)) for kind in (ROLE, NUMBERED_THING, AFFILIATION))


def are_alike(one: str, other: str) -> bool:
    """Whether two names call their columns the same kind of thing, as `hhA` and `hhB` do."""
    first, second = key(one), key(other)
    are_people = all(ROLE.fullmatch(x) or NUMBERED_THING.fullmatch(x) for x in (first, second))
    return are_people or have_no_roles(one, other)


def have_no_roles(one: str, other: str) -> bool:
    """Whether two names only count their columns, as `person1` and `person2`, or `i` and `j`."""
    first, second = key(one), key(other)
    is_numbered = first[:-1] == second[:-1] != "" or stem(one) == stem(other) != ""
    is_numbered = is_numbered and not ROLE.fullmatch(first)  # as `follower` and `followee` are
    return first != second and (is_numbered or first + second in LETTER_PAIRS)


def are_mirrored(one: str, other: str) -> bool:
    """Whether two names differ only in direction, as `giftsAB` and `giftsBA` do."""
    first, second = (re.sub("sent|given|gave|received", "", key(name)) for name in (one, other))
    return key(one) != key(other) and sorted(first) == sorted(second)


def is_time(name: str) -> bool:
    return bool(_TIME.fullmatch(key(name)))


def is_probability(name: str) -> bool:
    """Whether a name says that its column holds probabilities, as `weight` does not."""
    return bool(_CHANCE.fullmatch(key(name)))


def is_strength(name: str) -> bool:
    """Whether a column of this name is higher for stronger ties."""
    return key(name) in (*PROBABILITY, *COUNT, *_STRENGTH) or is_probability(name)


def strength_among(names: Iterable[str]) -> str:
    """Return the first name that stands for the strength or the sign of ties, or ""."""
    fitting = (name for name in names if is_strength(name) or _STRENGTH_WORDS & words(name))
    return next((name for name in fitting if not is_key(name)), "")


def is_measure(name: str) -> bool:
    """Whether a column of this name holds amounts or times, and so no labels."""
    return is_strength(name) or is_time(name) or key(name) in ("age", "distance", "cost", "sign")


def is_no_strength(name: str) -> bool:
    """Whether a column of this name is known to hold something else, such as a kind or an age."""
    others = (*TRAIT, "female", "male", "distance", "cost", "sign")
    return key(name) in others or bool(RELATION.fullmatch(key(name)))


def may_be_chance(name: str) -> bool:
    """Whether numbers from 0 to 1 under this name could be probabilities. Any field has its own."""
    return not (is_key(name) or is_no_strength(name) or _UNITS & words(name))


def is_key(name: str) -> bool:
    """Whether a column of this name holds ids or times, which tell rows apart and count nothing."""
    is_id = re.search(r"(?i:(?<![a-z])(id|key|code|nr|no|index|label))$|[a-z]I[dD]$", name.strip())
    is_listed = bool(name) and key(name) in (*INDEX, *NODE)
    return bool(is_id or is_listed or is_time(name) or SITE.fullmatch(key(name)))
