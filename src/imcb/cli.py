"""The `imcb` command. It parses flags and prints; `imcb.options` declares and checks the flags."""

import atexit
import gc
import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from imcb.options import commands
from imcb.options.arguments import Arguments
from imcb.options.flags import NetworkCommand

_INSPECT_EXAMPLES = """
See how a survey is read, before anything is proved about it:
  imcb inspect survey.xlsx --nodes people.csv

Detect communities, and save them in order to write budgets for them:
  imcb inspect contacts.csv --communities leiden --output found.csv
"""
_SELECT_EXAMPLES = """
Ten seeds anywhere, with a page to look at:
  imcb select contacts.csv --total 10 --report plan.html

A budget for each region, and the file's own probabilities:
  imcb select contacts.csv --weights column --communities regions.csv \\
    --budgets budgets.csv --output seeds.csv

One to three people in each village, with their names beside the ids:
  imcb select contacts.csv --nodes people.csv --group-by village \\
    --total 86 --at-least 1 --at-most 3 --show name --report plan.html

The best for the worst-off village, asking only the leaders:
  imcb select contacts.csv --nodes people.csv --group-by village \\
    --eligible leader --total 20 --objective worst

Seeds that are good whichever of the usual probabilities is right:
  imcb select contacts.csv --total 10 --robust
"""
_EVALUATE_EXAMPLES = """
Score a saved plan under the linear threshold model:
  imcb evaluate contacts.csv --seeds seeds.csv --model lt

See which assumption explains who adopted in a pilot:
  imcb evaluate contacts.csv --seeds seeds.csv --nodes people.csv \\
    --group-by village --observed adopted --report pilot.html
"""
_TRADEOFF_EXAMPLES = """
See what balance between regions costs with twenty seeds:
  imcb tradeoff contacts.csv --communities regions.csv --total 20 \\
    --report curve.html
"""


def _option(flag: str, metavar: str, kind: Any, text: str, **more: Any) -> Callable[..., Any]:
    return click.option(flag, metavar=metavar, type=kind, help=text, **more)


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="imcb", prog_name="imcb")
def main() -> None:
    """Choose the most influential nodes of a network, within a budget for each community.

    \b
    imcb select contacts.csv --communities regions.csv --budgets budgets.csv
    imcb select contacts.csv --beta 0.05 --report seeds.html
    """
    # Python's last search for garbage takes a fifth of a short command, once numba is loaded.
    atexit.register(gc.freeze)


@main.command(
    cls=NetworkCommand,
    options=commands.INSPECT,
    short_help="Show how a network file is read.",
    epilog=_INSPECT_EXAMPLES,
)
def inspect(graph: str, as_json: bool, **given: Any) -> None:
    """Show how the network in the file GRAPH is read, and what was guessed or dropped."""
    from imcb.output.terminal import at_the_terminal, show

    with at_the_terminal():
        from imcb.output.text.inspection import inspection_text
        from imcb.planning import inspection

        facts = inspection.inspect(Arguments(commands.INSPECT, *_named(graph, given)))
        show(_as_json(facts) if as_json else inspection_text(facts))


@main.command(
    cls=NetworkCommand,
    options=commands.SELECT,
    short_help="Choose seeds within budgets.",
    epilog=_SELECT_EXAMPLES,
)
def select(graph: str, as_json: bool, **given: Any) -> None:
    """Choose seeds in the network GRAPH, and score them on fresh cascades.

    Give one of --beta, --budgets, --total and --reach.
    """
    if not given.keys() & {"beta", "budgets", "total", "reach"}:
        raise click.UsageError(
            "give a budget: one of --beta B, --budgets FILE and --total K, or a share to --reach"
        )
    _run("imcb.planning.selection:select", commands.SELECT, graph, given, as_json)


@main.command(
    cls=NetworkCommand,
    options=commands.EVALUATE,
    short_help="Score a given seed set.",
    epilog=_EVALUATE_EXAMPLES,
)
def evaluate(graph: str, as_json: bool, **given: Any) -> None:
    """Estimate how far the given seeds spread in the network GRAPH."""
    _run("imcb.planning.evaluation:evaluate", commands.EVALUATE, graph, given, as_json)


@main.command(
    cls=NetworkCommand,
    options=commands.TRADEOFF,
    short_help="Show what balance between communities costs.",
    epilog=_TRADEOFF_EXAMPLES,
)
def tradeoff(graph: str, as_json: bool, **given: Any) -> None:
    """Trace spread against the coverage of the worst-off community in the network GRAPH.

    Give one of --total, which lets the seeds move between communities, --beta and --budgets.
    """
    _run("imcb.planning.tradeoff:tradeoff", commands.TRADEOFF, graph, given, as_json)


@main.command(short_help="List the networks that can be given by name.")
def datasets() -> None:
    """List the networks that a study's config, or any command's GRAPH, can give by name.

    A network is downloaded when it is first needed, into IMCB_DATA_DIR or else your cache folder.
    """
    from imcb.output.terminal import show
    from imcb.study.datasets.named import listing

    show("\n".join(listing()))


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
    --retry-failures tries the runs in failures.csv again.
    IMCB_DATA_DIR names a folder with the datasets, and IMCB_OFFLINE=1 forbids downloads.
    """
    from imcb.output.terminal import reporting_errors

    with reporting_errors():
        from imcb.study.launch import command

        raise SystemExit(command.reproduce(arguments))


@main.command(short_help="Open the report's notebook on a study, in Jupyter.")
@click.argument("folder", default="results/paper", type=click.Path(path_type=Path))
@click.option(
    "--part",
    type=click.Choice(["replication", "comparison", "explore"]),
    help="Which notebook. [default: the one that fits the study]",
)
def notebook(folder: Path, part: str | None) -> None:
    """Copy the notebook that draws a study's report into the current folder, and open the copy.

    FOLDER has the study's results, and is results/paper by default. A copy that exists is kept.
    """
    from imcb.output.terminal import reporting_errors

    with reporting_errors():
        from imcb.study.launch.notebook import open_notebook

        raise SystemExit(open_notebook(folder, part))


@main.command(short_help="Delete what the studies in the current folder wrote.")
def clean() -> None:
    """Delete the studies' results, stored runs, logs and pages. Your own files among them stay."""
    from imcb.output.terminal import reporting_errors, show

    with reporting_errors():
        from imcb.study.launch import cleaning

        for line in cleaning.clean():
            show(line)


_cores = _option("--cores", "N", click.IntRange(1), "For the studies that run. [default: all]")


@main.command(short_help="Compare the results and verdicts of several studies.")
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
@click.option("--check", is_flag=True, help="Exit with code 1 if the studies differ.")
@click.option("--record", is_flag=True, help="Store the seeds' verdicts, for the report to list.")
def compare(**options: Any) -> None:
    """Say whether studies are identical, agree within their sampling error, or differ, and where.

    Each of STUDIES is a results folder, or a config to run first. The default is the paper's.
    """
    from imcb.output.terminal import reporting_errors

    with reporting_errors():
        from imcb.study.compare import studies

        studies.compare(**options)


@main.command(short_help="Judge the paper's claims under its other readings.")
@_cores
def robustness(cores: int | None) -> None:
    """Run the study under each reading that the paper leaves open, and compare the verdicts."""
    from imcb.output.terminal import reporting_errors

    with reporting_errors():
        from imcb.study.compare.robustness import compare_readings

        compare_readings(cores)


def _run(
    function: str, command: commands.Command, graph: str, given: dict[str, Any], as_json: bool
) -> None:
    """Print the result of a `module:function`, which is imported only once Ctrl-C is handled."""
    from imcb.output.terminal import at_the_terminal, show, tell

    with at_the_terminal():
        from imcb.compiling import hurrying_compilation
        from imcb.output.destinations import NotSaved
        from imcb.support.plugins import load_function
        from imcb.support.threads import thread_count

        arguments = Arguments(command, *_named(graph, given))
        helped = command is not commands.EVALUATE and thread_count(arguments["threads"]) > 1
        try:
            with hurrying_compilation("imcb.solvers.warm_up" if helped else None):
                result = load_function(function)(arguments)
        except NotSaved as error:
            if error.result is not None:  # A full disk must not cost the work.
                show(_as_json(error.result.to_dict()) if as_json else str(error.result))
            raise
        show(_as_json(result.to_dict()) if as_json else str(result))
        for path in filter(None, (given.get("output"), given.get("report"))):
            tell(f"Wrote {path}")


def _named(graph: str, given: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    """Take GRAPH for the name of a dataset, if it is one and there is no such file."""
    if not os.path.exists(graph):
        from imcb.study.datasets import named

        if graph in named.KNOWN:
            return named.with_its_options(graph, dict(given))
    return graph, given


def _as_json(fields: dict[str, Any]) -> str:
    # Escaped to ASCII, so it is exact in any encoding and inert in any terminal.
    return json.dumps(fields, indent=2, allow_nan=False)
