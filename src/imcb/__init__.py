"""Influence maximization with a seed budget for each community.

>>> import imcb, networkx
>>> len(imcb.select(networkx.karate_club_graph(), total=2, algorithm="degree").seeds)
2
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from imcb.api import evaluate, read_network, sample_rr_sets, select, tradeoff
    from imcb.diffusion.rr_sets import RRSets
    from imcb.diffusion.triggering import TriggeringModel
    from imcb.errors import InputError
    from imcb.network.graph import Network
    from imcb.results import Community, Evaluation, Point, Scenario, Selection, Tradeoff
    from imcb.solvers.problem import Certificate, Problem, Solution
    from imcb.study.datasets.named import load_dataset
    from imcb.study.report.loading import load_study

    __version__: str

__all__ = [
    "Certificate",
    "Community",
    "Evaluation",
    "InputError",
    "Network",
    "Point",
    "Problem",
    "RRSets",
    "Scenario",
    "Selection",
    "Solution",
    "Tradeoff",
    "TriggeringModel",
    "__version__",
    "evaluate",
    "load_dataset",
    "load_study",
    "read_network",
    "sample_rr_sets",
    "select",
    "tradeoff",
]

# Names are imported on first use, since numba alone takes longer to load than `imcb --help` may.
_HOMES = {
    "api": ("evaluate", "read_network", "sample_rr_sets", "select", "tradeoff"),
    "diffusion.rr_sets": ("RRSets",),
    "diffusion.triggering": ("TriggeringModel",),
    "errors": ("InputError",),
    "network.graph": ("Network",),
    "results": ("Community", "Evaluation", "Point", "Scenario", "Selection", "Tradeoff"),
    "solvers.problem": ("Certificate", "Problem", "Solution"),
    "study.report.loading": ("load_study",),
    "study.datasets.named": ("load_dataset",),
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("imcb")
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"imcb.{module}"), name)
    raise AttributeError(f"module 'imcb' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
