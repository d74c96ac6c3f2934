"""Digests of our own code, so that a result is computed again when its code changes.

Each stage of the study declares the parts of the package that it may import. The contracts in
pyproject.toml, which `make lint` checks, keep these declarations true.
"""

import sys
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from imcb.study.locations import PACKAGE, ROOT
from imcb.study.store import file_digest, key_of

_BASE = ("errors.py", "support/*", "network/*")
_MODELS = (*_BASE, "compiling.py", "diffusion/*")
_RUNNING = (*_MODELS, "solvers/*.py", "study/jobs/solving/*", "study/jobs/sampling.py")
_REPORT = ("study/report/**/*", "study/config/*", "study/argument/*", "diffusion/*")
_NUMERICS = ("numpy", "scipy", "numba", "llvmlite")

# For each stage, globs within the package, and the libraries whose versions count.
STAGES = {
    "reading": (
        (*_BASE, "readers/**/*", "diffusion/models.py", "study/datasets/*", "study/*/preparing.py"),
        ("numpy", "scipy", "networkx", "graspologic-native", "openpyxl", "pyarrow", "pyreadstat"),
    ),
    "simulating": ((*_MODELS, "study/jobs/sampling.py", "study/jobs/scoring.py"), _NUMERICS),
    "heuristic": ((*_RUNNING, "solvers/paper/*"), _NUMERICS),
    "proving": ((*_RUNNING, "solvers/**/*"), (*_NUMERICS, "highspy")),
    # A user's function may call anything in the library.
    "function": (
        (*_RUNNING, "solvers/**/*", "api.py", "options/*", "planning/*", "readers/**/*"),
        (*_NUMERICS, "highspy"),
    ),
    "program": (("study/jobs/solving/*", "study/config/commands.py", "solvers/problem.py"), ()),
    "argument": ((*_MODELS, "solvers/**/*", "study/argument/*", "study/datasets/*"), _NUMERICS),
    "gathering": ((*_BASE, "study/*.py", "study/config/*", "study/plan/*", "study/jobs/*"), ()),
    "report": (
        ("*.py", "support/*", "network/*", "output/**/*", "solvers/**/*", *_REPORT),
        ("numpy", "scipy", "pandas", "matplotlib", "ipython", "mistune", "jinja2"),
    ),
}


class Code(NamedTuple):
    """The code of one stage."""

    digest: str  # of its files alone
    files: dict[str, str]  # their digests, by path
    libraries: tuple[str, ...]

    def key(self) -> str:
        """Add the versions in this process, which may differ between the planner and a job."""
        return key_of(self.digest, sys.version_info[:2], list(map(version_of, self.libraries)))


@cache
def code_of(stage: str) -> Code:
    patterns, libraries = STAGES[stage]
    paths = sorted({path for pattern in patterns for path in _matching(pattern)})
    files = {str(path): _digest(path) for path in paths}
    return Code(key_of(list(files.values())), files, libraries)


@cache
def version_of(distribution: str) -> str | None:
    with suppress(metadata.PackageNotFoundError):
        return metadata.version(distribution)
    return None


def workflow_digest(pattern: str) -> str:
    """Digest files beside the Snakefile, such as the scripts or the notebooks."""
    return key_of([_digest(path) for path in sorted(ROOT.glob(pattern))])


@cache
def _matching(pattern: str) -> list[Path]:
    paths = (path for path in PACKAGE.glob(pattern) if path.parent.name != "__pycache__")
    return [path for path in paths if path.is_file() and not path.name.startswith(".")]


_digest = cache(file_digest)
