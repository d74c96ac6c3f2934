"""Digests of the code and files behind a job. As a rule's params, they make an edit rerun it."""

import ast
import hashlib
import os
import sys
from collections.abc import Iterator
from functools import cache
from importlib.metadata import version
from importlib.util import resolve_name
from pathlib import Path

from imcb.study.locations import PACKAGE
from imcb.support.files import PathLike

# A new release of one of these may change results.
_LIBRARIES = frozenset({"matplotlib", "networkx", "numba", "numpy", "pandas", "scipy"})


@cache
def file_digest(path: PathLike) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]


@cache
def code_digest(script: Path, *functions: str) -> str:
    """Cover a script, the modules of some `module:function`, and all that these import.

    Imports are followed, without running them, into imcb, the functions' own packages and
    modules in the working folder.
    """
    modules = [function.partition(":")[0] for function in functions]
    packages = frozenset(module.partition(".")[0] for module in modules)
    digests = {"__main__": file_digest(script)}
    waiting = [*modules, *_imports(script, "")]
    while waiting:
        module = waiting.pop()
        if module in digests:
            continue
        top = module.partition(".")[0]
        if top in _LIBRARIES:
            digests[top] = _version(top)
        elif path := _source(module, top in packages):
            digests[module] = file_digest(path)
            package = module if path.name == "__init__.py" else module.rpartition(".")[0]
            waiting.extend(_imports(path, package))
    return hashlib.sha256(repr(sorted(digests.items())).encode()).hexdigest()[:16]


def folder_digest(folder: Path) -> str:
    """Cover a package with its templates and data, and the modules that only a notebook imports."""
    files = [path for path in sorted(folder.rglob("*")) if path.is_file()]
    digests = [file_digest(path) for path in files if "__pycache__" not in path.parts]
    return hashlib.sha256(repr(digests).encode()).hexdigest()[:16]


_version = cache(version)


@cache
def _source(module: str, installed_too: bool) -> Path | None:
    parts = module.split(".")
    if parts[0] == "imcb":
        roots = [str(PACKAGE.parent)]
    else:
        roots = [*(sys.path if installed_too else []), os.getcwd()]
    for root in roots:
        stem = Path(root, *parts)
        for path in (stem / "__init__.py", stem.with_suffix(".py")):
            if path.is_file():
                return path
    return None


@cache
def _imports(path: Path, package: str) -> list[str]:
    """List every name that might be a module which this file imports, inside functions too."""
    try:
        return list(_imported(ast.parse(path.read_bytes()), package))
    except (SyntaxError, ImportError):
        return []  # the job that imports it will say what is wrong


def _imported(node: ast.AST, package: str) -> Iterator[str]:
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        module = resolve_name("." * node.level + (node.module or ""), package)
        yield from (module, *(f"{module}.{alias.name}" for alias in node.names))
    else:
        for child in ast.iter_child_nodes(node):
            if not isinstance(child, ast.expr):
                yield from _imported(child, package)
