"""A plan gives each column its role. Readers carry it out and guess nothing."""

from contextlib import suppress
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple

from imcb.errors import InputError
from imcb.readers.conditions import Condition
from imcb.readers.questions import Options, flags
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

    def people(self, profile: Profile) -> list[str]:
        """Return the names of the columns whose cells are people."""
        if self.layout == "adjacency":
            return profile.names
        ends = {self.source, *(() if self.ticked or self.layout == "matrix" else self.targets)}
        return [name for at, name in enumerate(profile.names) if at in ends]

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

    def options(self, profile: Profile) -> Options:
        """Return the options that choose this layout and these ends."""
        if self.layout not in ("edges", "nominations") or self.source is None:
            return {"format": self.layout}
        source, target = spelt(profile, self.source), spelt(profile, *self.targets)
        return {"format": self.layout, "source": source, "target": target}

    def described(self, profile: Profile) -> dict[str, Any]:
        """Return what `Network.read` says about a table, with the flags that give this reading."""
        request = profile.request
        conditions = [str(condition) for _, condition in self.filters]
        options = {
            **self.options(profile),
            "weights": request.weights or None,
            "weight_column": self.weights and (self.attribute or spelt(profile, *self.weights)),
            "header": request.header,
            "within": None if request.within is None else spelt(profile, *self.sites),
            "where": conditions + [""] * ("" in (request.where or ())),
            "missing": request.missing,
        }
        facts: dict[str, Any] = {"flags": flags(options)}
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
