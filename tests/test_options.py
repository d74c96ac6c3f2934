"""The signatures, flags and docstrings agree with the declarations of the options."""

import dataclasses
import inspect
import re
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

import imcb
from imcb.cli import main
from imcb.options import commands
from imcb.options.arguments import Arguments
from imcb.options.reading import GROUP_BY, READING, Reading

FUNCTIONS = {
    imcb.read_network: commands.READ_NETWORK,
    imcb.sample_rr_sets: commands.SAMPLE_RR_SETS,
    imcb.select: commands.SELECT,
    imcb.evaluate: commands.EVALUATE,
    imcb.tradeoff: commands.TRADEOFF,
}
PUBLIC = [getattr(imcb, name) for name in imcb.__all__ if name != "__version__"]


def documented_names(thing):
    headings = re.findall(r"^(\w+(?:, \w+)*)(?: : .*)?$", inspect.getdoc(thing), re.MULTILINE)
    return {name for heading in headings for name in heading.split(", ")}


@pytest.mark.parametrize("function", FUNCTIONS)
def test_a_signature_has_the_declared_options_and_their_defaults(function):
    _network, *parameters = inspect.signature(function).parameters.values()
    defaults = {parameter.name: parameter.default for parameter in parameters}
    if defaults.pop("reading", None):
        defaults |= dict.fromkeys(Reading.__annotations__)
    declared = {
        name: inspect.Parameter.empty if option.required else option.default
        for name, option in commands.options_of(FUNCTIONS[function]).items()
    }
    assert repr(sorted(defaults.items())) == repr(sorted(declared.items()))


def test_the_reading_keywords_are_typed():
    assert set(Reading.__annotations__) == {option.name for option in (*READING, GROUP_BY)}


@pytest.mark.parametrize("thing", PUBLIC)
def test_a_public_name_documents_all_its_parts_and_has_an_example(thing):
    if inspect.isfunction(thing):
        parts = {
            *inspect.signature(thing).parameters,
            *commands.options_of(FUNCTIONS.get(thing, {})),
        }
        parts = (parts - {"reading"}) | {"Returns", "Raises"}
    else:
        fields = inspect.get_annotations(thing) if dataclasses.is_dataclass(thing) else ()
        parts = {name for name in fields if not name.startswith("_")}
    assert parts | {"Examples"} <= documented_names(thing)
    assert ">>> " in thing.__doc__


def test_help_gives_real_defaults_and_names_keywords_rather_than_flags():
    assert "ratio : float, default 0.95\n" in imcb.select.__doc__
    assert "`beta`" in imcb.select.__doc__ and not re.search(r"--\w", imcb.select.__doc__)


@pytest.mark.parametrize("name", ["inspect", "select", "evaluate", "tradeoff"])
def test_help_lists_every_flag_under_a_heading_and_ends_with_examples_that_parse(name):
    command, printed = main.commands[name], CliRunner().invoke(main, [name, "--help"]).stdout
    flags, examples = printed.split("\nExamples:\n")
    assert "\nReading the network:\n" in flags and "Options:" not in flags
    assert all(f"\n  {flag.opts[0]}" in flags for flag in command.params[1:])
    lines = re.findall(r"^ +imcb \w+ (.*)", examples.replace("\\\n", ""), re.MULTILINE)
    assert lines and all(command.make_context(name, shlex.split(line)) for line in lines)


def test_the_record_has_plain_values_and_no_folders(tmp_path):
    (seeds := tmp_path / "seeds.txt").touch()
    given = {"seeds": seeds, "eligible": "zone=a/b", "group_by": ("x", "y"), "accept": "50%"}
    more = {"fixed": [1], "floor": 0, "threads": 1, "report": tmp_path / "page.html"}
    arguments = Arguments(commands.EVALUATE, Path("folder/ties.csv"), given | more)
    assert arguments.input_files() == [seeds]
    assert arguments.record() == {
        "network": "ties.csv",
        "seeds": "seeds.txt",
        "group_by": "x, y",
        "floor": 0.0,
        "eligible": "zone=a/b",
        "fixed": "Python list",
        "accept": 0.5,
        "model": "ic",
        "seed": 0,
    }


def test_none_still_stands_for_a_default():
    ties, keywords = [("a", "b")], ["ratio", "confidence", "max_memory", "dt", "rounding"]
    assert imcb.select(ties, total=1, **dict.fromkeys(keywords)) == imcb.select(ties, total=1)
