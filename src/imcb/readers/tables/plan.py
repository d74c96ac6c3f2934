"""A plan gives each column its role. Readers carry it out and guess nothing."""

import shlex
from contextlib import suppress
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple

from imcb.errors import InputError
from imcb.readers.conditions import Condition
from imcb.readers.tables.profile import Column, Profile
from imcb.readers.vocabulary import common_start

_LONGEST_NAME = 40  # in a flag; a column with a longer name goes by its number


@dataclass(frozen=True)
class Plan:
    """Columns are counted from 0."""

    layout: str
    source: int | None = None  # in a matrix, the rows' names
    targets: tuple[int, ...] = ()  # in a matrix, the entries
    weights: tuple[int, ...] = ()  # a second column holds the weights of the opposite arcs
    attribute: str = ""  # the weight's key, if the column holds NetworkX's dictionaries
    direction: int | None = None  # says of each edge whether it is directed
    sites: tuple[int, ...] = ()
    filters: tuple[tuple[int, Condition], ...] = ()
    separator: str = ""  # a pattern for what stands between several names in one cell
    ticked: tuple[str, ...] = ()  # whom each target names, if those are tick boxes
    first_row_names: bool = False  # of a matrix whose columns are headed by numbers

    def roles(self, width: int) -> list[str]:
        is_survey = self.layout == "nominations"
        target = {"edges": "target", "matrix": "entry"}.get(self.layout, "nomination")
        roles = ["attribute" if is_survey else "unused"] * width
        for role, columns in (
            ("filter", [column for column, _ in self.filters]),
            ("direction", [self.direction]),
            ("weight", self.weights),
            ("site", self.sites),
            (target, self.targets),
            ("source", [self.source]),
        ):
            for column in columns:
                if column is not None:
                    roles[column] = role
        return roles

    def spare(self, profile: Profile) -> list[Column]:
        """Return the filled columns that have no part in the ties, and do not number the rows."""
        roles = zip(profile.columns, self.roles(len(profile.columns)), strict=True)
        columns = [column for column, role in roles if role in ("unused", "attribute")]
        return [c for c in columns if c.kind != "empty" and not (profile.top.header and c.is_index)]

    def flags(self, profile: Profile) -> str:
        """Return the flags that give this reading, as they are typed in a shell."""
        words, request = ["--format", self.layout], profile.request
        if self.layout in ("edges", "nominations") and self.source is not None:
            words += ["--source", spelt(profile, self.source)]
            words += ["--target", spelt(profile, *self.targets)]
        if request.weights:
            words += ["--weights", request.weights]
        if self.weights:
            words += ["--weight-column", self.attribute or spelt(profile, *self.weights)]
        given = [] if request.header is None else ["--header" if request.header else "--no-header"]
        if self.sites or request.within is not None:
            given.append(flag("within", spelt(profile, *self.sites)))
        given += [flag("where", str(condition)) for _, condition in self.filters]
        given += ["--where="] * ("" in (request.where or ()))
        given += [flag("missing", code) for code in request.missing or ()]
        return " ".join([shlex.join(words), *given])

    def described(self, profile: Profile) -> dict[str, Any]:
        """Return what `Network.read` says about a table."""
        facts: dict[str, Any] = {"flags": self.flags(profile)}
        if self.layout in ("edges", "nominations"):
            roles = zip(profile.names, self.roles(len(profile.names)), strict=True)
            facts["columns"] = [
                {"name": name or str(at), "role": role} for at, (name, role) in enumerate(roles, 1)
            ]
        if self.sites:
            facts["within"] = [profile.names[at] or str(at + 1) for at in self.sites]
        return facts


class Evidence(IntEnum):
    """How much speaks for a plan."""

    NONE = 0  # it is not offered, and the reason says why
    CONVENTION = 1  # tables are usually laid out so, which counts if nothing else is plausible
    PLAUSIBLE = 2
    CERTAIN = 3  # the cells show it
    STATED = 4  # the file or the user says so


class Candidate(NamedTuple):
    plan: Plan
    evidence: Evidence
    reason: str = ""


def spelt(profile: Profile, *columns: int) -> str:
    """Name columns in a flag: by a pattern if one fits just these, or else one by one."""
    names = [profile.names[at] for at in columns]

    def is_usable(name: str) -> bool:
        is_plain = name.isprintable() and not {",", "*"} & set(name) and not name.startswith("-")
        return is_plain and 0 < len(name) <= _LONGEST_NAME

    start, end = common_start(names), common_start([name[::-1] for name in names])[::-1]
    for pattern in (f"{start}*", f"{start}*{end}") if len(columns) > 2 else ():
        with suppress(InputError):  # the two may overlap in a short name
            if is_usable(pattern.replace("*", "")) and profile.find_all(pattern) == columns:
                return pattern
    return ",".join(
        name if is_usable(name) and profile.find(name) == at else str(at + 1)
        for at, name in zip(columns, names, strict=True)
    )


def flag(name: str, value: str) -> str:
    """Write a flag for a shell. A value that is empty or begins with a dash needs the = sign."""
    value = "".join(letter if letter.isprintable() else "?" for letter in value)
    if not value or value.startswith("-"):
        return f"--{name}={shlex.quote(value) if value else ''}"
    return f"--{name} {shlex.quote(value)}"


def question(profile: Profile, text: str) -> InputError:
    """Return the error that asks the user how to read the table."""
    if others := profile.table.sheet.others:
        text += f"; {flag('member', others[0])} reads another sheet"
    return InputError(f"{profile.origin}: {text}")
