"""The checked values of one call's options, and the record of them that a result keeps."""

import os
import re
import shlex
from collections.abc import Iterable, Iterator, Mapping, Sequence
from numbers import Integral
from typing import Any

from imcb.errors import InputError
from imcb.options.assumptions import scenario_text
from imcb.options.commands import Command, options_of
from imcb.readers.questions import flags
from imcb.support.checks import PathLike, described, is_path
from imcb.support.messages import did_you_mean
from imcb.support.option import Option, is_number

# A condition such as `hiv=positive` would say something about each seed that a page names.
_PRIVATE = ("eligible", "observed", "where", "target", "missing")


class Arguments:
    """The network and the option `values` that a caller gave to a `command`.

    Making one checks them, and reads no file.
    """

    def __init__(self, command: Command, network: Any, values: Mapping[str, Any]) -> None:
        # Edges are gone through twice: to read them, and to find the caller's own nodes.
        self.network: Any = list(network) if isinstance(network, Iterator) else network
        self._options = options_of(command)
        self._given: dict[str, Any] = {}
        for name, value in values.items():
            if name not in self._options:
                raise InputError(f"there is no keyword {name!r}{did_you_mean(name, self._options)}")
            option = self._options[name]
            if value is not None or option.refuses_none or option.required:
                self._given[name] = option.kind.check(name, value)

    @classmethod
    def from_call(cls, command: Command, network: Any, parameters: dict[str, Any]) -> "Arguments":
        """Take the `locals()` of a public function, as they are on entry.

        A function cannot tell a keyword that was left out from one that was given its default, so
        neither counts as given.
        """
        options = options_of(command)
        values = {
            name: value
            for name, value in parameters.items()
            if name in options and not _is_default(options[name], value)
        }
        return cls(command, network, values | parameters.get("reading", {}))

    def __getitem__(self, name: str) -> Any:
        """Return an option's value, or its default. A name that is not declared is a KeyError."""
        return self._given.get(name, self._options[name].default)

    def get(self, name: str) -> Any:
        """Return the value of an option that only some commands have, or None."""
        return self[name] if name in self._options else None

    def given(self, options: Iterable[Option]) -> dict[str, Any]:
        """Return those of `options` that the caller gave, with their values."""
        names = [option.name for option in options]
        return {name: self._given[name] for name in names if name in self._given}

    def input_files(self) -> list[PathLike]:
        """List the files that the call reads, which it must not overwrite."""
        named = [self[name] for name, option in self._options.items() if option.names_input]
        listed = [item for value in named if isinstance(value, list | tuple) for item in value]
        return [value for value in (self.network, *named, *listed) if _is_file(value)]

    def record(self) -> dict[str, Any]:
        """Return the options that have a value, in a form that JSON holds and users can share."""
        record = {"network": described(self.network)}
        for name, option in self._options.items():
            is_unset_switch = option.default is False and not self[name]
            if option.recorded and self[name] is not None and not is_unset_switch:
                record[name] = _recorded(option, self[name])
        return record

    def discreet(self, record: Mapping[str, Any]) -> dict[str, Any]:
        """Return a record for a page that is handed around, without the values of conditions."""
        private = {name: ", ".join(self._words(name)) for name in _PRIVATE if name in record}
        return {**record, **private}

    def command_line(self, command: str) -> str:
        """Write the call as a command, as discreetly, and without the folders of its files."""
        given = {
            self._options[name].singular or name: self._words(name) if type(v) is not bool else v
            for name, v in self._given.items()
        }
        return f"imcb {command} {shlex.quote(described(self.network))} {flags(given)}".strip()

    def _words(self, name: str) -> list[str]:
        """Return what would be typed after each use of an option's flag."""
        option = self._options[name]
        return [_word(option, value) for value in _uses(option, self._given[name])]


def _uses(option: Option, value: Any) -> Sequence[Any]:
    """Split the value of an option that repeats. A list of nodes, which may be long, stays one."""
    is_several = option.repeats and isinstance(value, list | tuple)
    is_nodes = is_several and option.names_input and not any(map(_is_file_or_condition, value))
    return value if is_several and not is_nodes else [value]


def _word(option: Option, value: Any) -> str:
    if option.name == "scenarios" and isinstance(value, Mapping):
        return scenario_text(value)[1:-1]
    if option.name in ("output", "report") or (option.names_input and _is_file(value)):
        return described(value)
    text = str(_recorded(option, value))
    if option.name == "target":  # Columns of ticks are headed by people's names.
        return "…" if "," in text else text
    if option.name == "missing":  # Unlike a code, a word may be somebody's name.
        return text if re.fullmatch(r"[-\d.]*", text) else "…"
    return re.sub(r"(?s)\s*[!<>=].*", " …", text) if option.name in _PRIVATE else text


def _is_default(option: Option, value: Any) -> bool:
    return not option.required and type(value) is type(option.default) and value == option.default


def _is_file(value: Any) -> bool:
    return is_path(value) and os.path.exists(value)


def _is_file_or_condition(value: Any) -> bool:
    return _is_file(value) or (isinstance(value, str) and bool({*"=<>"} & {*value}))


def _recorded(option: Option, value: Any) -> Any:
    if option.names_input and _is_file(value):
        return described(value)
    if isinstance(value, bool | str):
        return value
    if is_number(value):
        is_whole = isinstance(value, Integral) and option.kind.parse is not float
        return int(value) if is_whole else float(value)
    if (uses := _uses(option, value)) is value:
        return ", ".join(str(_recorded(option, item)) for item in uses)
    return described(value)
