"""Which options each command and function takes, under the headings that `--help` gives them."""

from collections.abc import Mapping
from dataclasses import replace

from imcb.options.assumptions import OBSERVED, ROBUST, SCENARIOS
from imcb.options.campaign import CAMPAIGN, NODE_LIST
from imcb.options.goal import (
    BUDGET,
    COMMUNITIES,
    COMMUNITY_LIMITS,
    FLOOR,
    OBJECTIVE,
    REACH,
    ROUNDING,
)
from imcb.options.reading import GROUP_BY, READING
from imcb.options.simulation import MODEL, RUNS, SEED, THREADS
from imcb.options.solver import ALGORITHM, LIMITS, TUNING
from imcb.solvers.settings import MAX_RR_SETS, Settings
from imcb.support.checks import is_path
from imcb.support.option import Option, satisfying, whole

Command = Mapping[str, tuple[Option, ...]]


def options_of(command: Command) -> dict[str, Option]:
    """Return a command's options by name, in the order of its headings."""
    return {option.name: option for group in command.values() for option in group}


def _written(name: str, metavar: str, text: str) -> Option:
    """Declare a file to write. `output.destinations` checks that it can be written."""
    return Option(name, metavar, satisfying("path", "a file name", is_path), text, recorded=False)


_REPORT = _written("report", "FILE.html", "Write a stand-alone page with charts.")
_AGAINST = Option(
    "against",
    "FILE",
    NODE_LIST,
    "Seeds that you would choose otherwise. They are scored beside these and the simple rules.",
    repeats=True,
    names_input=True,
)
_SHOW = Option(
    "show",
    "COLUMN",
    GROUP_BY.kind,
    "A column of the node table, such as a name, to show beside each seed and stand-in. No other "
    "column goes into --output or --report.",
    repeats=True,
)
_SIMULATION = (MODEL, RUNS, SEED, THREADS)

READ_NETWORK: Command = {"Reading the network": READING}

INSPECT: Command = {
    **READ_NETWORK,
    "Communities": (replace(COMMUNITIES, otherwise="none"), GROUP_BY, SEED),
    "Output": (_written("output", "FILE.csv", "Write each node's community."),),
}

SAMPLE_RR_SETS: Command = {
    "Sampling": (
        MODEL,
        Option(
            "count",
            "N",
            whole(1, MAX_RR_SETS),
            "How many sets to draw. The default is the paper's theta.",
            default=Settings().theta,
            refuses_none=True,
        ),
        SEED,
        THREADS,
    ),
    "Reading the network": (*READING, replace(GROUP_BY, help="It has no effect on the sets.")),
}

SELECT: Command = {
    "Budget": (*BUDGET, *COMMUNITY_LIMITS, REACH, ROUNDING),
    "Communities and balance": (COMMUNITIES, GROUP_BY, OBJECTIVE, FLOOR),
    "Campaign": CAMPAIGN,
    "Simulation": _SIMULATION,
    "Other assumptions": (SCENARIOS, ROBUST),
    "Algorithm": (ALGORITHM, *TUNING),
    **READ_NETWORK,
    "Output": (
        _written("output", "FILE.csv", "Write the seeds as CSV, for a spreadsheet or to evaluate."),
        _REPORT,
        _AGAINST,
        _SHOW,
    ),
}

EVALUATE: Command = {
    "Seeds": (
        Option(
            "seeds",
            "FILE",
            NODE_LIST,
            "The seeds to score. A file has one node on each line, or is one that select wrote.",
            required=True,
            names_input=True,
        ),
        replace(REACH, help="Say whether the seeds reach this share of the nodes."),
    ),
    "Communities and balance": (COMMUNITIES, GROUP_BY, OBJECTIVE, FLOOR),
    "Campaign": CAMPAIGN,
    "Simulation": _SIMULATION,
    "Other assumptions": (SCENARIOS, OBSERVED),
    **READ_NETWORK,
    "Output": (_REPORT, _AGAINST, _SHOW),
}

TRADEOFF: Command = {
    "Budget": (*BUDGET, *COMMUNITY_LIMITS, ROUNDING),
    "Communities": (COMMUNITIES, GROUP_BY),
    "Campaign": CAMPAIGN,
    "Simulation": _SIMULATION,
    "Limits": LIMITS,
    **READ_NETWORK,
    "Output": (
        _written("output", "FOLDER", "Write each point's seeds and budgets into this folder."),
        _REPORT,
        _SHOW,
    ),
}
