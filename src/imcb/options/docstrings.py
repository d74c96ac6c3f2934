"""The options as the parameters of a NumPy-style docstring."""

import re
import textwrap
from collections.abc import Callable
from inspect import cleandoc
from typing import Any, TypeVar

from imcb.options.commands import Command, options_of
from imcb.support.option import Option

_Function = TypeVar("_Function", bound=Callable[..., Any])
_WIDTH = 92
_INDENT = " " * 4


def documenting(command: Command) -> Callable[[_Function], _Function]:
    """Put an entry for each option where the function's docstring says `{options}`."""

    def decorate(function: _Function) -> _Function:
        if function.__doc__:  # Python drops docstrings when it is run with -OO.
            entries = "\n".join(map(_entry, options_of(command).values()))
            function.__doc__ = cleandoc(function.__doc__).replace("{options}", entries)
        return function

    return decorate


def _entry(option: Option) -> str:
    heading = f"{option.name} : {option.kind.python}"
    if option.default is not None:
        heading += f", default {option.default!r}".replace("'", '"')
    elif not option.required:
        heading += ", optional"
    text = re.sub(r"--([a-z-]+)", lambda flag: f"`{flag[1].replace('-', '_')}`", option.help)
    if option.otherwise:
        text += f" Default: {option.otherwise}."
    body = textwrap.fill(
        text, _WIDTH, initial_indent=_INDENT, subsequent_indent=_INDENT, break_on_hyphens=False
    )
    return f"{heading}\n{body}"
