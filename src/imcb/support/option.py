"""How an option is declared: once, as data, with its default, its check and its help.

`imcb.options` derives the command's flags, the docstrings' parameters, the checks and a result's
record of settings from these declarations.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from imcb.support.checks import refusal, whole_number
from imcb.support.messages import listing


@dataclass(frozen=True)
class Kind:
    """The values that an option takes.

    Attributes
    ----------
    python : str
        Their type, as a docstring states it.
    check : callable
        Takes the option's name and a value. It returns the value in its standard form, or raises
        `InputError`. It must be quick, since all checks come before any long work.
    parse : type
        What the command line's text is converted to. A `bool` makes a switch.
    """

    python: str
    check: Callable[[str, Any], Any]
    parse: type = str


@dataclass(frozen=True)
class Option:
    """A keyword of the Python API, which is also a flag of the command.

    Attributes
    ----------
    name : str
        The keyword. The flag has dashes in place of its underscores.
    metavar : str
        What stands for the value in `--help`.
    kind : Kind
        The values that it takes.
    help : str
        Whole sentences, for both `--help` and `help()`. Other options are named by their flags.
    default : object
        Its value when it is not given.
    otherwise : str
        What happens when it is not given, if no single value can say that.
    repeats : bool
        Whether the flag may be given several times. The keyword then takes a list.
    required : bool
        Whether it has to be given.
    names_input : bool
        Whether its value may be the path of a file to read. Such a file is never overwritten, and
        is recorded without its folder.
    recorded : bool
        Whether its value goes into a result's `settings`.
    refuses_none : bool
        Whether None is an error. For most options it means "not given".
    singular : str
        The flag's own name, if the keyword takes a list and so has a plural one.
    """

    name: str
    metavar: str
    kind: Kind
    help: str
    default: Any = None
    otherwise: str = ""
    repeats: bool = False
    required: bool = False
    names_input: bool = False
    recorded: bool = True
    refuses_none: bool = False
    singular: str = ""

    @property
    def flag(self) -> str:
        return flag_of(self.singular or self.name)


def flag_of(name: str) -> str:
    """Return the flag that belongs to a keyword.

    >>> flag_of("max_memory")
    '--max-memory'
    """
    return "--" + name.replace("_", "-")


def satisfying(python: str, wanted: str, holds: Callable[[Any], bool], parse: type = str) -> Kind:
    """Accept the values for which `holds` is true. A refusal says that `wanted` was expected."""

    def check(name: str, value: Any) -> Any:
        if not holds(value):
            raise refusal(name, wanted, value)
        return value

    return Kind(python, check, parse)


def text(wanted: str) -> Kind:
    """Accept any string."""
    return satisfying("str", wanted, lambda value: isinstance(value, str))


def choice(*names: str) -> Kind:
    """Accept one of these strings."""
    python = "{" + ", ".join(f'"{name}"' for name in names) + "}"
    return satisfying(python, listing(names, "or"), lambda v: isinstance(v, str) and v in names)


def number(wanted: str, holds: Callable[[float], bool]) -> Kind:
    """Accept the finite numbers for which `holds` is true."""
    return satisfying("float", wanted, lambda value: is_number(value) and holds(value), float)


def whole(least: int, most: float = math.inf) -> Kind:
    """Accept the whole numbers in this range."""
    return Kind("int", lambda name, value: whole_number(name, value, least, most), int)


def is_number(value: object) -> bool:
    """Tell whether this is a finite number. Python counts True as 1, but a user does not."""
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


SHARE = number("a share above 0 and at most 1, such as 0.3", lambda share: 0 < share <= 1)
SWITCH = satisfying("bool", "True or False", lambda value: isinstance(value, bool), bool)
COLUMN = satisfying(
    "str or int",
    "a column's name or its number from 1",
    lambda value: isinstance(value, str | Integral) and not isinstance(value, bool),
)
