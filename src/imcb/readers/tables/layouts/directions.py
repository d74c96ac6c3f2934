"""A column that says of each edge whether it is directed, in any language that Gephi speaks."""

import re
from dataclasses import replace
from itertools import islice

import numpy as np

from imcb.readers import thresholds
from imcb.readers.cells.interning import Coded, clean_all
from imcb.readers.edges import EdgeList
from imcb.readers.tables.plan import Plan
from imcb.readers.tables.profile import Profile
from imcb.readers.vocabulary import DIRECTION, find_column, key
from imcb.support.messages import listed, shown

_NOT = "un|non|no|não|nao|nicht|nie|ne|on|in|не|非|비"
_DIRECTED = re.compile(
    f"({_NOT})?(directed|dirig|dire[ct]+ionad|direcc?ionad|dirett|orient|gericht|skierowan|řízen"
    "|ориентир|направлен|орієнт|irányított|yönlü|有向|방향)\\w{0,8}"
)
_UNDIRECTED = re.compile("mutual|mutuel(le)?|mutu[ao]|yönsüz|irányítatlan|[无無]向\\w?|무방향\\w?")
_GEPHI = {"id", "label", "weight"}


def is_undirected(text: str, name: str = "") -> bool | None:
    """Read one cell of the column `name`. Return None if it says nothing about direction."""
    word = key(text)
    if key(name) in ("directed", "undirected") and word in ("true", "1", "false", "0"):
        return (word in ("true", "1")) == (key(name) == "undirected")
    if directed := _DIRECTED.fullmatch(word):
        return bool(directed[1])
    return True if _UNDIRECTED.fullmatch(word) else None if word else False


def direction_column(profile: Profile, plan: Plan, notes: list[str]) -> int | None:
    """Find the column that gives each edge's direction. A `Type` may also be a kind of relation."""
    names, ends = profile.names, [plan.source or 0, *plan.targets]
    called = find_column(names, (*DIRECTION, "directed", "undirected"), ends)
    for column in profile.columns if profile.has_names else ():
        words = islice(column.counts, thresholds.MOST_RELATIONS)
        meanings = {is_undirected(word, column.name) for word in words}
        says_so = True in meanings and None not in meanings
        if column.at not in ends and (says_so or (column.at == called and meanings - {None})):
            return column.at
    if called is None or not (kinds := list(profile.columns[called].counts)):
        return None
    # In a language that we do not know, the user is asked when the direction is needed.
    is_negated = any(re.match(f"(?i)({_NOT})[ -]", kind) for kind in kinds)
    is_pair = len(kinds) == 2 and (key(kinds[0]) in key(kinds[1]) or key(kinds[1]) in key(kinds[0]))
    is_gephi = called == 2 and names[2] == "Type" and set(map(key, names)) >= _GEPHI
    if len(kinds) <= 2 and (is_negated or is_gephi or (is_pair and names[called] == "Type")):
        return called
    notes.append(
        f"column {names[called]!r} has {listed(kinds, 3)}, not Directed or Undirected, so it "
        "does not set the direction"
    )
    return None


def with_directions(edges: EdgeList, column: Coded, name: str) -> EdgeList:
    """Mark the edges that the column calls undirected, or record why it cannot be followed."""
    texts = clean_all(column.raw)
    kinds = [is_undirected(text, name) for text in texts]
    unknown = np.flatnonzero(np.array([kind is None for kind in kinds])[column.codes])
    if not len(unknown):
        return replace(edges, undirected=np.array(kinds, dtype=bool)[column.codes])
    why = (
        f"line {edges.lines[unknown[0]]}: the type must be Directed or Undirected, "
        f"not {shown(texts[column.codes[unknown[0]]])}"
    )
    return replace(edges, unclear_direction=why)
