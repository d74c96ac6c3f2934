"""The `imcb` command. It parses flags and prints; the API checks the values and does the work."""

import json
from collections.abc import Callable
from typing import Any

import click

from imcb.solvers.registry import ALGORITHMS
from imcb.solvers.settings import Settings

_Command = Callable[..., None]
_DEFAULT = Settings()


def _option(flag: str, metavar: str, kind: Any, text: str, **more: Any) -> Callable[..., Any]:
    return click.option(flag, metavar=metavar, type=kind, help=text, **more)


def _all(*decorators: Callable[[_Command], _Command]) -> Callable[[_Command], _Command]:
    def decorate(command: _Command) -> _Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def _communities(default: str) -> Callable[..., Any]:
    text = f"cnm or leiden to detect them, or a node,community file. {default}"
    return _option("--communities", "HOW", str, text)


_reading = _all(
    click.argument("graph"),
    _option(
        "--format",
        "NAME",
        str,
        "edges, matrix, adjacency, nominations, mtx, dl, pajek, gexf, graphml, gml or json. "
        "[default: told by the content]",
    ),
    _option(
        "--direction",
        "HOW",
        str,
        "as-listed, undirected, reversed or lower-triangle. "
        "[default: as the file declares, else as-listed]",
    ),
    _option(
        "--weights",
        "HOW",
        str,
        "Arc probabilities: wc (1/in-degree), column, counts, or one number. [default: wc]",
    ),
    _option("--source", "COLUMN", str, "The source column, by name or by number from 1."),
    _option("--target", "COLUMN", str, "The target column."),
    _option("--weight-column", "COLUMN", str, "The column of probabilities, or of counts."),
    click.option(
        "--header/--no-header",
        default=None,
        help="Whether GRAPH's first row names its columns. [default: guessed]",
    ),
    _option("--encoding", "NAME", str, "The files' text encoding. [default: guessed]"),
    _option(
        "--member", "NAME", str, "The file in an archive, the sheet, or one of several networks."
    ),
    _option("--nodes", "FILE", str, "A table with a row per node; its columns become attributes."),
    _option("--node-column", "COLUMN", str, "Its column of labels. [default: the matching one]"),
    _option(
        "--group-by",
        "ATTR",
        str,
        "Communities from a node attribute. Repeat it for intersections.",
        multiple=True,
    ),
)
_campaign = _all(
    _option(
        "--eligible", "WHO", str, "Only these may be chosen: a FILE, a yes/no ATTR, or ATTR=VALUE."
    ),
    _option("--fixed", "FILE", str, "Seeds already recruited. They count toward their budgets."),
    _option("--accept", "P|ATTR", str, "The chance that a chosen seed takes part. [default: 1]"),
    _option("--values", "ATTR", str, "What reaching each node is worth. [default: 1]"),
    _option("--steps", "N", int, "The cascade stops after N steps; seeds are step 0."),
)
_budget = _all(
    _option(
        "--beta", "B", float, "Seed this share of each community, and at least one node of it."
    ),
    _option("--budgets", "FILE", str, "Take each community's budget from a community,budget file."),
    _option("--total", "K", int, "Choose K seeds anywhere in the network."),
    _option("--rounding", "HOW", str, "round or floor, for budgets from --beta. [default: round]"),
)
_limits = _all(
    _option(
        "--max-memory",
        "GIB",
        float,
        f"certified: memory for samples. [default: {_DEFAULT.max_memory:g}]",
    ),
    _option("--max-seconds", "S", float, "certified: time for the search. [default: no limit]"),
)
_balance = _all(
    _option(
        "--objective",
        "AIM",
        str,
        "spread, or the communities' mean or worst coverage. [default: spread]",
    ),
    _option("--floor", "C", float, "Every community's coverage must be at least C."),
)
_seed = _option("--seed", "N", int, "Random seed. [default: 0]", default=0)
_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
_simulating = _all(
    _option("--report", "FILE.html", str, "Write a stand-alone page with charts."),
    _json,
    _option("--model", "NAME", str, "ic, lt or a module:function. [default: ic]", default="ic"),
    _option("--runs", "N", int, "Cascades that score the seeds. [default: 10000; fewer if huge]"),
    _seed,
    _option("--threads", "N", int, "Results do not depend on it. [default: all cores]"),
)


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="imcb", prog_name="imcb")
def main() -> None:
    """Choose the most influential nodes of a network, within a budget for each community.

    \b
    imcb select contacts.csv --communities regions.csv --budgets budgets.csv
    imcb select contacts.csv --beta 0.05 --report seeds.html
    """


@main.command(short_help="Show how a network file is read.")
@_communities("[default: none]")
@_option("--output", "FILE.csv", str, "Write each node's community.")
@_json
@_seed
@_reading
def inspect(
    graph: str,
    communities: str | None,
    output: str | None,
    as_json: bool,
    seed: int,
    **reading: Any,
) -> None:
    """Show how the network in the file GRAPH is read, and what was guessed or dropped."""
    from imcb.output.terminal import at_the_terminal, show

    with at_the_terminal():
        from imcb.output.inspection import inspect_network
        from imcb.output.text import inspection_text

        facts = inspect_network(graph, reading, communities, seed, output)  # type: ignore[arg-type]
        show(_as_json(facts) if as_json else inspection_text(facts))


@main.command(short_help="Choose seeds within budgets.")
@_budget
@_option("--reach", "SHARE", float, "Choose the fewest seeds that reach this share of the nodes.")
@_communities("[default: cnm on small networks, else leiden; none with --total]")
@_option(
    "--algorithm",
    "NAME",
    str,
    f"{', '.join(ALGORITHMS)}, or a module:function. [default: certified]",
    default="certified",
)
@_option(
    "--ratio", "R", float, f"certified: share of the optimum to prove. [default: {_DEFAULT.ratio}]"
)
@_option(
    "--confidence",
    "P",
    float,
    f"certified: probability that the proof holds. [default: {_DEFAULT.confidence}]",
)
@_limits
@_option("--dt", "DT", float, f"imcb: step of continuous greedy. [default: {_DEFAULT.dt}]")
@_option(
    "--epsilon",
    "E",
    float,
    f"imcb, rr-greedy: halve it to draw four times the sets. [default: {_DEFAULT.epsilon}]",
)
@_option("--output", "FILE.csv", str, "Write the seeds, for a spreadsheet or `imcb evaluate`.")
@_balance
@_campaign
@_simulating
@_reading
def select(graph: str, as_json: bool, **options: Any) -> None:
    """Choose seeds in the network GRAPH, and score them on fresh cascades.

    Give one of --beta, --budgets, --total and --reach.
    """
    if all(options[name] is None for name in ("beta", "budgets", "total", "reach")):
        raise click.UsageError(
            "give a budget: one of --beta B, --budgets FILE and --total K, or a share to --reach"
        )
    _run("select", graph, options, as_json)


@main.command(short_help="Score a given seed set.")
@_option("--seeds", "FILE", str, "One node per line, or what `select` wrote.", required=True)
@_option("--reach", "SHARE", float, "Say whether the seeds reach this share of the nodes.")
@_communities("[default: none]")
@_balance
@_campaign
@_simulating
@_reading
def evaluate(graph: str, as_json: bool, **options: Any) -> None:
    """Estimate how far the given seeds spread in the network GRAPH."""
    _run("evaluate", graph, options, as_json)


@main.command(short_help="Show what balance between communities costs.")
@_budget
@_communities("[default: cnm on small networks, else leiden]")
@_limits
@_option("--output", "FOLDER", str, "Write each point's seeds and budgets.")
@_campaign
@_simulating
@_reading
def tradeoff(graph: str, as_json: bool, **options: Any) -> None:
    """Trace spread against the coverage of the worst-off community in the network GRAPH.

    Give one of --total, which lets the seeds move between communities, --beta and --budgets.
    """
    _run("tradeoff", graph, options, as_json)


class _PassingOn(click.Command):
    """Hands its arguments over untouched: click would drop a `--` that Snakemake needs."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        super().parse_args(ctx, args[:1] if args[:1] in (["-h"], ["--help"]) else [])
        ctx.params["arguments"] = args
        return []


@main.command(cls=_PassingOn, short_help="Run the paper's study in the current folder.")
@click.argument("arguments", nargs=-1, metavar="[SNAKEMAKE ARGUMENTS]...")
def reproduce(arguments: list[str]) -> None:
    """Run the study of Guo and Wu (2020), writing results/ and reports/ in the current folder.

    Arguments go to Snakemake, as in `imcb reproduce --cores 4 --configfile mine.yaml`.
    --full-log shows its whole log, and --no-fallback stops if the datasets cannot be had.
    IMCB_DATA_DIR names a folder with the datasets, and IMCB_OFFLINE=1 forbids downloads.
    """
    from imcb.output.terminal import reporting_errors

    with reporting_errors():
        from imcb.study.running import launch

        raise SystemExit(launch.reproduce(arguments))


_cores = _option("--cores", "N", click.IntRange(1), "For the studies that run. [default: all]")


@main.command(short_help="Set the verdicts of several studies side by side.")
@click.argument("studies", nargs=-1)
@_option("--seeds", "LIST", str, "Also run each config with these seeds, as in 1,2,3.", default="")
@_option(
    "--output",
    "FILE.html",
    str,
    "The page; a CSV file goes beside it. [default: reports/comparison.html]",
    default="reports/comparison.html",
)
@_cores
@click.option("--record", is_flag=True, help="Store the seeds' verdicts, for the report to list.")
def compare(**options: Any) -> None:
    """Make one table of claim against study.

    Each of STUDIES is a results folder, or a config to run first. The default is the paper's.
    """
    from imcb.output.terminal import reporting_errors

    with reporting_errors():
        from imcb.study.comparing import studies

        studies.compare(**options)


@main.command(short_help="Judge the paper's claims under its other readings.")
@_cores
def robustness(cores: int | None) -> None:
    """Run the study under each reading that the paper leaves open, and compare the verdicts."""
    from imcb.output.terminal import reporting_errors

    with reporting_errors():
        from imcb.study.comparing.robustness import compare_readings

        compare_readings(cores)


def _run(function: str, graph: str, options: dict[str, Any], as_json: bool) -> None:
    from imcb.output.terminal import at_the_terminal, show, tell

    with at_the_terminal():
        from imcb import api
        from imcb.output.destinations import NotSaved

        try:
            result = getattr(api, function)(graph, **options)
        except NotSaved as error:
            if error.result is not None:  # a full disk must not cost the work
                show(_as_json(error.result.to_dict()) if as_json else str(error.result))
            raise
        show(_as_json(result.to_dict()) if as_json else str(result))
        for path in filter(None, (options.get("output"), options["report"])):
            tell(f"Wrote {path}")


def _as_json(fields: dict[str, Any]) -> str:
    # Escaped to ASCII, so it is exact in any encoding and inert in any terminal.
    return json.dumps(fields, indent=2, allow_nan=False)
