"""The options as flags of a click command, listed under headings by `--help`."""

from typing import Any

import click

from imcb.options.commands import Command, options_of
from imcb.support.option import Option


class NetworkCommand(click.Command):
    """A command that takes a network file, declared options and `--json`.

    Its function gets `graph`, `as_json` and the options that were given.
    """

    def __init__(self, *, options: Command, **settings: Any) -> None:
        self._groups = {title: list(map(_as_flag, group)) for title, group in options.items()}
        self._options = options_of(options)
        json_flag = click.Option(["--json", "as_json"], is_flag=True, help="Print JSON.")
        self._groups["Output"].append(json_flag)
        flags = [flag for group in self._groups.values() for flag in group]
        settings["params"] = [click.Argument(["graph"]), *flags]
        super().__init__(**settings)

    def invoke(self, ctx: click.Context) -> Any:
        """Pass on what was given: a single value as itself, and a repeated flag's as a tuple."""
        for name, option in self._options.items():
            if len(values := tuple(dict.fromkeys(ctx.params[name]))) > 1 and not option.repeats:
                raise click.UsageError(f"{option.flag} is given {len(values)} times; give it once")
            ctx.params[name] = values if len(values) > 1 else next(iter(values), None)
        ctx.params = {name: value for name, value in ctx.params.items() if value is not None}
        return super().invoke(ctx)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, flags in self._groups.items():
            with formatter.section(title):
                formatter.write_dl([row for flag in flags if (row := flag.get_help_record(ctx))])

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Write the examples as they are, since a wrapped command could not be pasted."""
        with formatter.section("Examples"):
            for line in (self.epilog or "").strip().splitlines():
                formatter.write(f"  {line}".rstrip() + "\n")


def _as_flag(option: Option) -> click.Option:
    """Make the flag. It has no default of its own, so that `Arguments` learns what was given."""
    default = option.otherwise if option.default is None else option.default
    text = option.help + " It can be repeated." * option.repeats
    if option.default is False:
        return click.Option(
            [option.flag, option.name], is_flag=True, multiple=True, default=(), help=text
        )
    if default != "":
        text += f" [default: {default}]"
    if option.kind.parse is bool:
        both = f"{option.flag}/--no-{option.flag.removeprefix('--')}"
        return click.Option([both, option.name], multiple=True, default=(), help=text)
    return click.Option(
        [option.flag, option.name],
        metavar=option.metavar,
        type=option.kind.parse,
        multiple=True,  # so that a second value is seen, and does not just replace the first
        required=option.required,
        help=text,
    )
