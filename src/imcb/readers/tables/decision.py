"""The one place that decides how a table is read: flags win, else a sure plan, else a question."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from imcb.errors import InputError
from imcb.readers.cells.rows import Table, UnevenRowError
from imcb.readers.conditions import Condition
from imcb.readers.edges import EdgeList
from imcb.readers.questions import Answer, OpenQuestions, Question
from imcb.readers.request import Request
from imcb.readers.tables.advice import TRIED_BYTES, likeliest, with_tried_answers
from imcb.readers.tables.layouts import (
    adjacency,
    edge_columns,
    edge_list,
    matrix,
    survey_columns,
    surveys,
)
from imcb.readers.tables.plan import Candidate, Evidence, Plan
from imcb.readers.tables.profile import Profile
from imcb.readers.tables.row_checks import check_spellings
from imcb.readers.tables.sizes import refuse_metis
from imcb.support.messages import shown

_SHOWN_CHOICES, _SHOWN_EDGES = 4, 3
_BY_COLUMN = ("header", "source", "target", "within", "where", "missing")


class Layout(NamedTuple):
    what: str
    candidates: Callable[[Profile], Iterator[Candidate]]  # never raises
    read: Callable[[Profile, Plan, list[str]], EdgeList]
    options: tuple[str, ...]  # of a Request, that have a meaning for it


LAYOUTS = {
    "edges": Layout(
        "an edge list", edge_columns.candidates, edge_list.read, (*_BY_COLUMN, "weight_column")
    ),
    "matrix": Layout("a matrix", matrix.candidates, matrix.read, ("header", "missing")),
    "nominations": Layout("a survey", survey_columns.candidates, surveys.read, _BY_COLUMN),
    "adjacency": Layout(
        "an adjacency list", adjacency.candidates, adjacency.read, ("header", "missing")
    ),
}


def read_table(table: Table, request: Request, notes: list[str]) -> EdgeList:
    """Return the likeliest reading of the table, with any open questions among its notes."""
    table.drop_total(notes)
    read = partial(_read, table)
    edges = likeliest(read, request)
    found = list(edges.notes)
    if len(table.data) <= TRIED_BYTES:
        found = [with_tried_answers(note, read, request) for note in found]
    return replace(edges, notes=(*notes, *found))


def _read(table: Table, request: Request) -> EdgeList:
    """Profile the table, decide on a plan, and carry it out."""
    notes: list[str] = []
    profile = Profile(table, request, notes)
    refuse_metis(profile)
    plan = decide(profile)
    people = plan.people(profile)
    table.check_ids(*people, *(profile.names[at] for at in profile.sites))
    if table.sheet.naming and (named := table.sheet.naming(people)):
        profile = Profile(Table.of(named), request, [])
    layout = LAYOUTS[plan.layout]
    request.allow_only(layout.what, *layout.options)
    if request.weights == "column" and plan.layout in ("nominations", "adjacency"):
        raise InputError("the rows list nodes, so there is no column of weights")
    conditions = [Condition.parse(text, profile.names) for text in request.where or () if text]
    filters = tuple((profile.find(condition.column), condition) for condition in conditions)
    plan = replace(plan, sites=profile.sites, filters=tuple(dict.fromkeys(plan.filters + filters)))
    if plan.layout == "edges":
        plan = edge_columns.with_other_roles(profile, plan, notes)
    try:
        edges = layout.read(profile, plan, notes)
    except UnevenRowError as error:
        if plan.layout != "edges" or request.format or not adjacency.is_worth_trying(profile):
            raise
        answer = "if each row is a node and its neighbours", {"format": "adjacency"}
        raise OpenQuestions(Question(str(error), answer)) from None
    check_spellings(edges, notes)
    is_market = profile.declared.has_banner or request.format == "mtx"
    name = "mtx" if is_market and plan.layout == "edges" else plan.layout
    facts = {**plan.described(profile), **edges.plan}
    if edges.attributes:
        facts["node_table"] = list(edges.attributes)
    kind = profile.request.weights or edges.weight_kind
    return replace(edges, format=name, plan=facts, notes=tuple(notes), weight_kind=kind)


def candidates(profile: Profile) -> list[Candidate]:
    """Collect the plans that agree with the user's flags, the best supported first."""
    request = profile.request
    if request.format:
        names = ["edges" if request.format == "mtx" else request.format]
    elif profile.declared.is_edge_list or profile.table.dialect.has_data:
        names = ["edges"]
    elif request.source is not None or request.target is not None:
        names = ["edges", "nominations"]
    else:
        names = list(LAYOUTS)
    if request.format == "nominations" and not (profile.top.header or profile.targets):
        names = ["adjacency"]  # the rows are all that there is to go by
    found = [candidate for name in names for candidate in LAYOUTS[name].candidates(profile)]
    # Among equals an edge list comes last, since it is the reading that leaves out the most.
    return sorted(found, key=lambda found: (-found.evidence, found.plan.layout == "edges"))


def decide(profile: Profile) -> Plan:
    """Take the best candidate if it is more than plausible and has no equal. Otherwise ask."""
    found, is_told = candidates(profile), profile.request.format is not None
    best = [one for one in found if one.evidence == found[0].evidence > Evidence.NONE]
    if len(best) == 1 and (best[0].evidence != Evidence.PLAUSIBLE or is_told):
        return best[0].plan
    reasons = "; ".join(dict.fromkeys(one.reason for one in best or found if one.reason))
    answers = [_answer(profile, one.plan) for one in best[:_SHOWN_CHOICES]]
    doubt = f"the layout is in doubt: {reasons}" if best or not is_told else reasons
    otherwise = "if other columns hold the two ends of ties, name them with --source and --target"
    raise OpenQuestions(Question(doubt, *answers, otherwise="" if is_told else otherwise))


def _answer(profile: Profile, plan: Plan) -> Answer:
    """Offer one reading. An edge list comes with its first edges, for the user to judge by."""
    what = LAYOUTS[plan.layout].what
    if plan.layout == "edges" and plan.source is not None:
        ends = (profile.columns[at].cells for at in (plan.source, *plan.targets))
        pairs = [f"{shown(a)} -> {shown(b)}" for a, b in zip(*ends, strict=True) if a and b]
        what += f" that begins {', '.join(pairs[:_SHOWN_EDGES])}"
    return f"if it is {what}", plan.options(profile)
