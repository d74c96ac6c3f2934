"""Keys: digests of all that a result depends on, be it settings, files, code or libraries."""

import ast
import json
import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from importlib import metadata
from importlib.machinery import EXTENSION_SUFFIXES, PathFinder
from importlib.util import find_spec, resolve_name
from itertools import pairwise
from pathlib import Path
from typing import Any

from imcb.study.locations import PACKAGE, ROOT
from imcb.study.store import digest, file_digest
from imcb.support.files import PathLike

# This module's functions import the solvers of every goal. A study names the one that it runs.
_DISPATCHER = "imcb.solvers.registry"
_COMPANIONS = {"numba": ["llvmlite"], "networkx": ["scipy"]}  # libraries that work for another
# Python's version stands for its own modules, and the other two compute no result.
_PASSED_OVER = {*sys.stdlib_module_names, "psutil", "tqdm"}
_INSTALLED = {"site-packages", "dist-packages"}


@dataclass(frozen=True)
class Key:
    """A digest, with the files and libraries that went into it."""

    digest: str
    files: Mapping[str, str] = field(default_factory=dict, repr=False)  # digests, by path
    libraries: Mapping[str, str] = field(default_factory=dict, repr=False)  # versions, by name

    @classmethod
    def of(cls, *parts: Any) -> "Key":
        """Combine other keys and anything that JSON can hold, nested in any way.

        >>> Key.of(1, {"a": Key.of(2)}) == Key.of(1, {"a": Key.of(2)}) != Key.of(1, {"a": 2})
        True
        """
        files: dict[str, str] = {}
        libraries: dict[str, str] = {}

        def gathered(key: Key) -> str:
            files.update(key.files)
            libraries.update(key.libraries)
            return key.digest

        text = json.dumps(parts, default=gathered, sort_keys=True)
        return cls(digest(text.encode()), files, libraries)

    @property
    def short(self) -> str:
        """The part that goes into a file's name. The file's record holds the whole."""
        return self.digest[:12]


def short_key_in(path: PathLike) -> str | None:
    """Return the key that stands in the name of a job's file, if one does."""
    found = re.search(r"\.([0-9a-f]{12})\.(npz|jsonl)$", os.fspath(path))
    return found[1] if found else None


def users_files(key: Key) -> list[str]:
    """List the files in a key that are not part of imcb."""
    ours = tuple(f"{folder}{os.sep}" for folder in (PACKAGE, ROOT / "scripts"))
    return sorted(path for path in key.files if not path.startswith(ours))


@cache
def file_key(path: PathLike) -> Key:
    """Cover a file's content. Neither its folder nor its date counts."""
    content = file_digest(path)
    return Key(content, {os.path.abspath(path): content})


def folder_key(folder: Path) -> Key:
    """Cover a package of ours, with its templates and data."""
    files = (path for path in sorted(folder.rglob("*")) if "__pycache__" not in path.parts)
    return Key.of([file_key(path) for path in files if path.is_file() and path.name[0] != "."])


def python_key(command: Sequence[str], files: Iterable[str]) -> Key:
    """Cover what is imported by the Python scripts among `files`, and by a command's `-m module`.

    The program may run in another environment than ours. So our version of a library stands in for
    its version in the key, and is not reported as the one that it used.
    """
    scripts = [Path(file).resolve() for file in files if _is_python(file)]
    modules = [word for flag, word in pairwise(command) if flag == "-m"]
    key = Key.of(
        [code_key(script, folder=script.parent) for script in scripts],
        [code_key(module, f"{module}.__main__", folder=Path.cwd()) for module in modules],
    )
    return Key(key.digest, key.files)


def _is_python(path: str) -> bool:
    if path.endswith(".py"):
        return True
    with open(path, "rb") as file:
        return bool(re.match(rb"#!.*python", file.readline(200)))


@cache
def code_key(*sources: str | Path, folder: Path | None = None) -> Key:
    """Cover scripts, notebooks, modules and `module:function`s, and all that they import.

    Imports are followed without running them, into every module that is not an installed library.
    A library counts by its version, unless it holds one of the functions. Modules are looked for in
    `folder` first, as Python does for a script's own folder.
    """
    scripts = [source for source in sources if isinstance(source, Path)]
    waiting = [source.partition(":")[0] for source in sources if isinstance(source, str)]
    named = {module.partition(".")[0] for module in waiting}
    waiting += [module for script in scripts for module in _imports(script, "__main__")]
    covered: dict[str, Key] = {}
    seen, first = set(), [folder] if folder else []
    while waiting:
        module = waiting.pop()
        top, parent = module.partition(".")[0], module.rpartition(".")[0]
        beside = any(_source(top, place) for place in first)
        if module in seen or (top in _PASSED_OVER and not beside):
            continue
        seen.add(module)
        waiting += [parent] if parent else []  # importing a module runs its packages' code too
        if top != "imcb" and not beside and _is_installed(top):
            covered[f"library {top}"] = _library_key(top)
            waiting += _COMPANIONS.get(top, [])
            if top not in named:
                continue
        if path := _source(module, *first, *_places(top)):
            covered[module] = file_key(path)
            imports = _imports(path, module)
            waiting += imports
            if top != "imcb" and "imcb" in {name.partition(".")[0] for name in imports}:
                waiting += _all_that_solves()
    return Key.of([file_key(script) for script in scripts], covered, sys.version_info[:2])


def _all_that_solves() -> list[str]:
    """List what a user's code can reach through `imcb`, which loads names and solvers lazily."""
    solvers = (PACKAGE / "solvers").rglob("*.py")
    names = (path.relative_to(PACKAGE.parent).with_suffix("").parts for path in solvers)
    return ["imcb.api", *map(".".join, names)]


@cache
def _places(top: str) -> list[Path]:
    """Return the folders from which a top-level module is imported, as `load_function` does it."""
    if top == "imcb":
        return [PACKAGE.parent]
    with suppress(ValueError, ImportError):
        if spec := find_spec(top) or PathFinder.find_spec(top, [os.getcwd()]):
            found = spec.submodule_search_locations or [spec.origin or ""]
            return [Path(place).parent for place in found if place]
    return []


@cache
def _is_installed(top: str) -> bool:
    return any(not _INSTALLED.isdisjoint(place.parts) for place in _places(top))


@cache
def _library_key(top: str) -> Key:
    try:
        versions = {top.lower().replace("_", "-"): metadata.version(top)}
    except metadata.PackageNotFoundError:
        names = {"yaml": ["pyyaml"]}.get(top) or _distributions().get(top, [])
        versions = {name.lower(): metadata.version(name) for name in names}
    return Key(Key.of(versions).digest, libraries=versions)


_distributions = cache(metadata.packages_distributions)  # slow, and so the last resort


@cache
def _source(module: str, *places: Path) -> Path | None:
    for place in places:
        stem = str(place.joinpath(*module.split(".")))
        for ending in ("/__init__.py", *EXTENSION_SUFFIXES, ".py"):
            if os.path.isfile(stem + ending):
                return Path(stem + ending)
    return None


@cache
def _imports(path: Path, module: str) -> list[str]:
    """List every name that might be a module which this file imports, inside functions too."""
    package = module if path.name == "__init__.py" else module.rpartition(".")[0]
    names: list[str] = []
    for code in _code_in(path):
        with suppress(SyntaxError, ImportError):  # the job that runs it will say what is wrong
            tree = ast.parse(code)
            if module == _DISPATCHER:
                tree.body = [node for node in tree.body if not isinstance(node, ast.FunctionDef)]
            names += _imported(tree, package)
    return names


def _code_in(path: Path) -> list[str | bytes]:
    if path.suffix != ".ipynb":
        return [path.read_bytes()] if _is_python(str(path)) else []
    with suppress(ValueError, KeyError, TypeError):
        cells = json.loads(path.read_bytes())["cells"]
        texts = ("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
        return [re.sub(r"(?m)^\s*[%!].*", "", text) for text in texts]  # without magics
    return []


def _imported(node: ast.AST, package: str) -> Iterator[str]:
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        module = resolve_name("." * node.level + (node.module or ""), package)
        yield from (module, *(f"{module}.{alias.name}" for alias in node.names))
    elif isinstance(node, ast.If) and getattr(node.test, "id", "") == "TYPE_CHECKING":
        # Our own hints would lead everywhere. Others use them to declare what they load lazily.
        for child in node.orelse + ([] if package.partition(".")[0] == "imcb" else node.body):
            yield from _imported(child, package)
    else:
        for inner in ast.iter_child_nodes(node):
            if not isinstance(inner, ast.expr):
                yield from _imported(inner, package)
