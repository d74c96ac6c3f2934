"""Writes the reference pages in this folder from the declarations and docstrings: `make docs`."""

import inspect
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from types import FunctionType
from typing import Any

import click
import yaml
from numpydoc.docscrape import NumpyDocString, Parameter

import imcb
from imcb.cli import main
from imcb.options import commands
from imcb.options.reading import GROUP_BY, READING
from imcb.solvers.settings import SETTING_OPTIONS
from imcb.support.option import Option

FOLDER = Path(__file__).parent
_ROOT = FOLDER.parents[1]
_NOTICE = "<!-- generate.py writes this page. Change the declaration or the docstring instead. -->"
_COMMANDS = {
    "select": commands.SELECT,
    "evaluate": commands.EVALUATE,
    "tradeoff": commands.TRADEOFF,
    "inspect": commands.INSPECT,
}
_OPTIONS = {name for command in _COMMANDS.values() for name in commands.options_of(command)}
_METHODS = (FunctionType, classmethod, staticmethod)


def pages() -> dict[str, str]:
    """Return the text of each generated page, by its file's name."""
    blocks = {"commands.md": _commands_page(), "config.md": _config_page(), "api.md": _api_page()}
    return {name: "\n\n".join([_NOTICE, *page]) + "\n" for name, page in blocks.items()}


def _commands_page() -> Iterator[str]:
    yield "# Commands and flags"
    yield (
        "Each flag of `inspect`, `select`, `evaluate` and `tradeoff` is also a keyword of "
        "[the Python API](api.md), with `_` in place of `-`. Each has an anchor, such as "
        "`#flag-total`."
    )
    yield _table(
        ["Command", "What it does"],
        (
            [f"`imcb {name}`", command.get_short_help_str(100)]
            for name, command in main.commands.items()
        ),
    )
    users: dict[Option, list[str]] = {}
    headings: dict[str, str] = {}  # Each name goes under the first heading that it has.
    for name, declared in _COMMANDS.items():
        for heading, group in declared.items():
            for option in group:
                users.setdefault(option, []).append(name)
                headings.setdefault(option.name, heading)
    # A flag that commands describe differently has several rows, and its anchor is at the first.
    anchored = {option.name: option for option in reversed(users)}
    for heading in dict.fromkeys(headings.values()):
        listed = [option for option in users if headings[option.name] == heading]
        yield f"## {heading}"
        yield _table(
            ["Flag", "Meaning", "Default", "Commands", "In Python"],
            (_option_row(o, users[o], anchored[o.name] is o) for o in listed),
        )
    yield (
        f"All four commands also take {_anchor('--json')}`--json`, which prints "
        "[the result as JSON](../results.md)."
    )
    for name, command in main.commands.items():
        if name not in _COMMANDS:
            context = click.Context(command, info_name=f"imcb {name}", terminal_width=90)
            flags = [p.opts[0] for p in command.params if isinstance(p, click.Option)]
            yield f"## imcb {name}"
            yield from filter(None, ["".join(_anchor(flag, name) for flag in flags)])
            yield f"```text\n{command.get_help(context)}\n```"


def _anchor(flag: str, prefix: str = "flag") -> str:
    """Return a link's target, such as `flag-total`. A heading may have the flag's bare name."""
    return f'<a id="{prefix}-{flag.lstrip("-")}"></a>'


def _option_row(option: Option, users: Sequence[str], has_anchor: bool) -> list[str]:
    flag = f"{option.flag} {option.metavar}".strip()
    has_opposite = option.kind.parse is bool and option.default is None
    return [
        _anchor(option.flag) * has_anchor + f"`{flag}`" + f", `--no-{flag[2:]}`" * has_opposite,
        _with_flags_as_code(option.help + " It can be repeated." * option.repeats),
        option.otherwise if option.default is None else str(option.default),
        ", ".join(users),
        f"`{option.name}`: {option.kind.python}",
    ]


def _config_page() -> Iterator[str]:
    schema = yaml.safe_load((_ROOT / "workflow/schemas/config.schema.yaml").read_text("utf-8"))
    defaults = {"total": [], **yaml.safe_load((_ROOT / "config.yaml").read_text("utf-8"))}
    keys = schema["properties"]
    entry, sweep = keys["datasets"]["items"], keys["sweeps"]["additionalProperties"]
    yield "# Config keys"
    yield "[Another grid](../config.md) shows how these keys are used."
    yield "## Keys of a study"
    yield _keys_table(keys, defaults | {"datasets": [d["name"] for d in defaults["datasets"]]})
    yield "## Keys of a dataset's entry"
    shared = [f"`{key}`" for key in entry["properties"] if key in keys and key != "name"]
    yield f"An entry may set {', '.join(shared)} for itself, and also these keys."
    yield _keys_table({k: v for k, v in entry["properties"].items() if f"`{k}`" not in shared})
    yield "## Keys of an algorithm's entry"
    yield _keys_table(keys["algorithms"]["items"]["properties"])
    yield "## Keys of a sweep"
    yield "A sweep is a list of values, or a set of these keys."
    yield _keys_table(sweep["properties"])


def _keys_table(keys: Mapping[str, Any], defaults: Mapping[str, Any] | None = None) -> str:
    """A key that has no description of its own is an option, and has that option's help."""
    declared = {option.name: option for option in (*READING, GROUP_BY)} | SETTING_OPTIONS
    rows = []
    for key, rule in keys.items():
        meaning = rule["description"] if "description" in rule else declared[key].help
        default = (
            [] if defaults is None else ["`" + json.dumps(defaults[key]).replace('"', "") + "`"]
        )
        rows.append([f"`{key}`", _with_flags_as_code(meaning), rule["title"], *default])
    return _table(["Key", "Meaning", "It must be", *["Default"] * (defaults is not None)], rows)


def _api_page() -> Iterator[str]:
    yield "# Python API"
    yield (
        "These are the names in `imcb.__all__`, besides `__version__`. The functions' further "
        "keywords are described with [the flags](commands.md), and by `help()`."
    )
    things = {name: getattr(imcb, name) for name in imcb.__all__ if name != "__version__"}
    for name in sorted(things, key=lambda name: inspect.isclass(things[name])):
        yield f"## {name}"
        yield from _documented(things[name])
        for member, value in vars(things[name]).items():
            if not member.startswith("_") and isinstance(value, _METHODS):
                yield f"### {name}.{member}"
                yield from _documented(getattr(things[name], member), examples=False)


def _documented(thing: Any, *, examples: bool = True) -> Iterator[str]:
    docstring = NumpyDocString(inspect.getdoc(thing) or "")
    yield from filter(
        None, ("\n".join(docstring[part]) for part in ("Summary", "Extended Summary"))
    )
    shared = _OPTIONS if thing.__module__ == "imcb.api" else ()
    own = [entry for entry in docstring["Parameters"] if entry.name not in shared]
    if own:
        yield _entries("Parameter", own)
    if further := [f"`{entry.name}`" for entry in docstring["Parameters"] if entry not in own]:
        yield f"Its keywords are {', '.join(further)}."
    if docstring["Attributes"]:
        yield _entries("Attribute", docstring["Attributes"])
    for verb in ("Returns", "Raises"):
        for entry in docstring[verb]:
            yield f"{verb} `{entry.type}`: {' '.join(entry.desc)}"
    if examples and docstring["Examples"]:
        for paragraph in "\n".join(docstring["Examples"]).split("\n\n"):
            yield f"```pycon\n{paragraph}\n```" if paragraph.startswith(">>>") else paragraph


def _entries(kind: str, entries: Iterable[Parameter]) -> str:
    rows = ([f"`{entry.name}`", entry.type, " ".join(entry.desc)] for entry in entries)
    return _table([kind, "Type", "Meaning"], rows)


def _with_flags_as_code(text: str) -> str:
    return re.sub(r"(?<![\w`])--[a-z-]+", r"`\g<0>`", text)


def _table(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [heading, ["---"] * len(heading), *rows]
    return "\n".join(
        "| " + " | ".join(c.replace("|", "\\|") for c in line) + " |" for line in lines
    )


if __name__ == "__main__":
    for file, text in pages().items():
        (FOLDER / file).write_text(text, encoding="utf-8")
