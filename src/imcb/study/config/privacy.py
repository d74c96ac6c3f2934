"""Pages, tables and the provenance are made to be shared, so they hold no local path or secret."""

import re
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

HIDDEN = "…"
_SECRET_NAME = re.compile(
    r"(^|[^a-z]|api|access|auth|licen[cs]e|private)(key|token|pwd|pass|auth)s?($|[^a-z])"
    r"|passw|passphrase|secret|credential|authorization"
)
_VALUE = r"""(?:Bearer |Basic )?(?:'[^']*'|"[^"]*"|[^\s,'"\]}]+)"""
_ASSIGNMENT = re.compile(rf"""([\w.-]+)(['"]?(?:=|: ?| = ))(?=({_VALUE}))""")
_FLAG = re.compile(rf"(?<![\w-])(--?[\w.-]+)( +)(?=((?!-){_VALUE}))")
_URL = re.compile(r"([A-Za-z][\w+.-]*://)(?:\S*@)?([^\s?#]*)\S*")
_FOLDERS = re.compile(r"(?<![\w.:/…~-])(~|\.\.)?/[^\s,'\"\[\]{}]*/")
_HOME = r"(/home/|/Users/|[A-Za-z]:\\+Users\\+)[^\s/\\,'\"\]}]+"
_SHORTEST_SECRET = 4  # a shorter value, such as 1, would be found all over a message


def is_secret(name: str) -> bool:
    """Tell whether a parameter or a flag is named like a key, a token, a password or a secret.

    >>> [is_secret(name) for name in ("--license-key", "apiToken", "monkey", "KeyError")]
    [True, True, False, False]
    """
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name).lower()
    return bool(_SECRET_NAME.search(words)) and not name.endswith(("Error", "Exception"))


def shareable(value: Any, secrets: Collection[str] = ()) -> Any:
    """Cut paths that lead out of the working folder down to the file, and hide secrets.

    A secret is known by its name or its place in a URL. `secrets` are hidden wherever they stand.

    >>> shareable({"network": "/home/me/my data/a.csv", "error": "no ~/b/c.txt in d/e"})
    {'network': '…/a.csv', 'error': 'no …/c.txt in d/e'}
    >>> shareable(["--api-key", "K", "postgresql://me:word@host/db", "token=T"])
    ['--api-key', '…', 'postgresql://host/db', 'token=…']
    """
    if isinstance(value, Mapping):
        return {k: HIDDEN if is_secret(k) else shareable(v, secrets) for k, v in value.items()}
    if isinstance(value, list | tuple):
        return [
            HIDDEN if _is_secret_flag(before) else shareable(item, secrets)
            for before, item in pairwise(["", *value])
        ]
    if not isinstance(value, str):
        return HIDDEN if str(value) in secrets else value
    for secret in sorted(secrets, key=len, reverse=True):
        value = value.replace(secret, HIDDEN)
    for first, stop in reversed(_secret_spans(value := _URL.sub(r"\1\2", value))):
        value = value[:first] + HIDDEN + value[stop:]
    flag, equals, given = value.partition("=") if re.match(r"[\w-]+=", value) else ("", "", value)
    homes = re.compile(rf"{_HOME}|{re.escape(str(Path.home()))}(?<=\w)(?![\w.-])")
    for path in (PurePosixPath(given), PureWindowsPath(given)):
        if path.is_absolute() or given.startswith(("~/", "../")):
            return flag + equals + ("~" if homes.fullmatch(str(path)) else f"…/{path.name}")
    return _FOLDERS.sub("…/", homes.sub("~", value)).replace("~/", "…/")


def secrets_in(words: Sequence[str], parameters: Mapping[str, Any] = {}) -> set[str]:
    """Return the secret values of a command or a function, which its messages may repeat."""
    found = [word for before, word in pairwise(words) if _is_secret_flag(before)]
    for word in [*words, *map(str, parameters.values())]:
        found += [word[first:stop] for first, stop in _secret_spans(word)]
        found += re.findall(r"://[^\s:/]*:(\S+)@", word)
    for name, values in parameters.items():
        if is_secret(name) or f"{{{name}}}" in found:
            found += map(str, values if isinstance(values, list) else [values])
    return {secret for secret in found if len(secret) >= _SHORTEST_SECRET}


def _is_secret_flag(word: Any) -> bool:
    return isinstance(word, str) and bool(re.fullmatch(r"--?[\w.-]+", word)) and is_secret(word)


def _secret_spans(text: str) -> list[tuple[int, int]]:
    matches = (*_ASSIGNMENT.finditer(text), *_FLAG.finditer(text))
    spans: list[tuple[int, int]] = []
    for first, stop in sorted(match.span(3) for match in matches if is_secret(match[1])):
        if not spans or first >= spans[-1][1]:
            spans.append((first, stop))
    return spans
