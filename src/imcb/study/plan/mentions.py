"""The files and folders that a command or a piece of Python code mentions.

This finds the modules of a program, and the files that a function hands to a compiled library,
neither of which a trace can show.
"""

import ast
import glob
import json
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import pairwise

from imcb.study.plan.files import State, is_environment, state_of

_GLOB = re.compile(r"\S*\*\S*\.[A-Za-z]\w*|\S*\w/\*")  # such as parts/* or rank*.csv


def in_command(words: Sequence[str]) -> list[str]:
    """Split a command or some parameters into all that might be a path, and keep those that are."""
    found = []
    for before, word in pairwise(["", *words]):
        found += [word, *re.split(r"""[\s=,;:|&<>()'"@]+""", word)]
        found += _module_files(word, [os.curdir]) if before == "-m" else []
    paths = _existing(found)
    return paths + _existing(map(os.path.realpath, filter(os.path.islink, paths)))


def in_code(path: str) -> list[str]:
    """List what a Python file or a notebook imports, or has in quotes."""
    return _existing(_words_in(path, state)) if (state := state_of(path)) else []


def with_mentioned(paths: Iterable[str]) -> list[str]:
    """Add the files that these files mention, and those that they do in turn."""
    found = list(dict.fromkeys(paths))
    for path in found:  # the list grows meanwhile
        found += (word for word in in_code(path) if state_of(word) and word not in found)
    return found


def _existing(words: Iterable[str]) -> list[str]:
    found: list[str] = []
    for word in (word for word in words if 0 < len(word) < 256 and "\0" not in word):
        path = os.path.expanduser(word)
        found += (
            sorted(glob.glob(path)) if _GLOB.fullmatch(word) else filter(os.path.exists, [path])
        )
    return [os.path.relpath(path) for path in found if not is_environment(path)]


@lru_cache(maxsize=4096)
def _words_in(path: str, state: State) -> list[str]:
    """List all that may be a path in a file of code. `state` only tells its editions apart."""
    pieces: list[str | bytes] = []
    with suppress(OSError, ValueError, KeyError, TypeError), open(path, "rb") as file:
        if path.endswith(".py") or re.match(rb"#!.*python", file.peek(200)):
            pieces = [file.read()]
        elif path.endswith(".ipynb"):
            cells = [cell for cell in json.load(file)["cells"] if cell["cell_type"] == "code"]
            pieces = [re.sub(r"(?m)^\s*[%!].*", "", "".join(cell["source"])) for cell in cells]
    words: list[str] = []
    for code in pieces:
        with suppress(SyntaxError, ValueError):  # the job that runs it will say what is wrong
            for node in ast.walk(ast.parse(code)):
                words += _words_of(node, os.path.dirname(path))
    return list(dict.fromkeys(words))


def _words_of(node: ast.AST, folder: str) -> Iterator[str]:
    if isinstance(node, ast.Constant | ast.JoinedStr):
        # An f-string becomes a glob. A lone full stop is far more often punctuation than a folder.
        parts = node.values if isinstance(node, ast.JoinedStr) else [node]
        texts = [part.value if isinstance(part, ast.Constant) else "*" for part in parts]
        if (text := "".join(one for one in texts if isinstance(one, str))).strip("./"):
            yield from (text, os.path.join(folder, text))
    elif isinstance(node, ast.Import | ast.ImportFrom):
        level, module = getattr(node, "level", 0), getattr(node, "module", None)
        # A relative import says how far up to go. Any other may start from any folder above.
        steps_up = [level - 1] if level else range(folder.count(os.sep) + 2)
        places = [os.path.join(folder, *[os.pardir] * steps) for steps in steps_up]
        for alias in node.names:
            yield from _module_files(f"{module}.{alias.name}" if module else alias.name, places)


def _module_files(module: str, places: Iterable[str]) -> list[str]:
    """List the files that importing a module may run, which include those of its packages."""
    parts = module.split(".")
    stems = [os.path.join(place, *parts[: i + 1]) for place in places for i in range(len(parts))]
    return [stem + end for stem in stems for end in (".py", "/__init__.py", "/__main__.py")]
