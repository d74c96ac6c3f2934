"""The options that choose and tune the algorithm. The fields of `Settings` declare the latter."""

from imcb.solvers.registry import ALGORITHMS, algorithm_name
from imcb.solvers.settings import SETTING_OPTIONS
from imcb.support.option import Kind, Option

ALGORITHM = Option(
    "algorithm",
    "NAME",
    Kind("str or callable", lambda name, algorithm: algorithm_name(algorithm)),
    f"One of {', '.join(ALGORITHMS)}, or your own as module:function. Only the certified ones "
    "give a proof.",
    default="certified",
    refuses_none=True,
)
# These have no flag.
_STUDY_ONLY = ("failure_odds", "gradient_samples", "greedy_runs", "celf_runs")
TUNING = tuple(option for name, option in SETTING_OPTIONS.items() if name not in _STUDY_ONLY)
LIMITS = (SETTING_OPTIONS["max_memory"], SETTING_OPTIONS["max_seconds"])
