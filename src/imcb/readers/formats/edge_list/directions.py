"""A column that says of each edge whether it is directed, in any language that Gephi speaks."""

import re
from collections.abc import Sequence

import numpy as np

from imcb.readers.tables.columns import find_column, key
from imcb.support.messages import listed

_NAMES = ("type", "direction", "edgetype", "typ", "tipo", "тип", "类型", "類型", "タイプ", "유형")
_NOT = "un|non|no|não|nao|nicht|nie|ne|on|in|не|非|비"
_DIRECTED = re.compile(
    f"({_NOT})?(directed|dirig|dire[ct]+ionad|direcc?ionad|dirett|orient|gericht|skierowan|řízen"
    "|ориентир|направлен|орієнт|irányított|yönlü|有向|방향)\\w{0,8}"
)
_UNDIRECTED = re.compile("mutual|mutuel(le)?|mutu[ao]|yönsüz|irányítatlan|[无無]向\\w?|무방향\\w?")
_GEPHI = {"id", "label", "weight"}


def is_undirected(text: str, name: str = "") -> bool | None:
    """None for a word that says nothing on direction. `name` is the column's."""
    word = key(text)
    if key(name) in ("directed", "undirected") and word in ("true", "1", "false", "0"):
        return (word in ("true", "1")) == (key(name) == "undirected")
    if directed := _DIRECTED.fullmatch(word):
        return bool(directed[1])
    return True if _UNDIRECTED.fullmatch(word) else None if word else False


def direction_column(
    names: Sequence[str], sample: Sequence[Sequence[str]], ends: Sequence[int], notes: list[str]
) -> int | None:
    """`sample` has the first cells of each column. A `Type` may also be a kind of relation."""
    called = find_column(names, (*_NAMES, "directed", "undirected"), ends)
    for column, name in enumerate(names):
        words = set(sample[column]) - {""}
        known = [is_undirected(word, name) is not None for word in words]
        says_so = known and all(known) and any(is_undirected(word, name) for word in words)
        if column not in ends and (says_so or (column == called and any(known))):
            return column
    if called is None or not (kinds := list(dict.fromkeys(filter(None, sample[called])))):
        return None
    is_negated = any(re.match(f"(?i)({_NOT})[ -]", kind) for kind in kinds)
    is_pair = len(kinds) == 2 and (key(kinds[0]) in key(kinds[1]) or key(kinds[1]) in key(kinds[0]))
    is_gephi = called == 2 and names[2] == "Type" and set(map(key, names)) >= _GEPHI
    if len(kinds) < 3 and (is_negated or is_gephi or (is_pair and names[called] == "Type")):
        return called
    notes.append(
        f"column {names[called]!r} has {listed(kinds, 3)}, not Directed or Undirected, so it "
        "does not set the direction (--direction does)"
    )
    return None


def read_directions(
    texts: Sequence[str], codes: np.ndarray, name: str
) -> tuple[np.ndarray, int | None]:
    """Whether each row, of type `texts[codes[row]]`, is undirected; and the first unknown one."""
    kinds = [is_undirected(text, name) for text in texts]
    unknown = np.array([kind is None for kind in kinds])[codes]
    return np.array(kinds, dtype=bool)[codes], int(np.argmax(unknown)) if unknown.any() else None
