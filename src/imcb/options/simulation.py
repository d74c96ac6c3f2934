"""The options that say how cascades are simulated."""

from typing import Any

from imcb.support.option import Kind, Option, whole

_MAX_RUNS = 10**12


def _checked_model(name: str, model: Any) -> Any:
    from imcb.diffusion.triggering import checked_model

    return checked_model(model)


def _checked_threads(name: str, threads: Any) -> int:
    from imcb.support.threads import thread_count

    return thread_count(threads)


MODEL = Option(
    "model",
    "NAME",
    Kind("str or TriggeringModel", _checked_model),
    "How influence spreads: ic for independent cascade, lt for linear threshold, or your own "
    "triggering model as module:function.",
    default="ic",
    refuses_none=True,
)
RUNS = Option(
    "runs",
    "N",
    whole(1, _MAX_RUNS),
    "How many fresh cascades score the seeds.",
    otherwise="10,000, or fewer if cascades are huge",
    recorded=False,  # A result has a field of this name.
)
SEED = Option(
    "seed",
    "N",
    whole(0),
    "The random seed. The same one gives the same result.",
    default=0,
    refuses_none=True,
)
THREADS = Option(
    "threads",
    "N",
    Kind("int", _checked_threads, int),
    "How many threads to use. The result does not depend on it.",
    otherwise="all cores",
    recorded=False,
)
