"""Try the answers to a question about a table, so that no flag is advised that would fail."""

from collections.abc import Callable
from dataclasses import replace

from imcb.errors import InputError
from imcb.readers.edges import EdgeList
from imcb.readers.questions import Answer, OpenQuestions, Options, Question
from imcb.readers.request import Request

TRIED_BYTES = 2**23  # Trying more than this would keep the user waiting for mere advice.
_Read = Callable[[Request], EdgeList]


def likeliest(read: _Read, request: Request, earlier: tuple[Request, ...] = ()) -> EdgeList:
    """Read the table, taking the first answer that works wherever a reader raises a question.

    A reader raises a question, and does not just note it, if the table as it stands is not the
    likeliest reading. The question stays open among the notes of the reading that is returned.
    """
    try:
        return read(request)
    except OpenQuestions as stop:
        (question,) = stop.questions
    readings, answers, failures = list[EdgeList](), list[Answer](), []
    for answer in question.answers:
        try:
            edges = _attempt(read, request, answer[1], earlier)
        except InputError as error:
            failures.append(f"{answer[0]}, {error}")
        else:
            readings, answers = readings or [edges], [*answers, answer]
    if not readings:
        raise InputError("; ".join(filter(None, [question, *failures[:1], question.otherwise])))
    asked = Question(question, *answers, otherwise=question.otherwise)
    return replace(readings[0], notes=(asked, *readings[0].notes))


def with_tried_answers(note: str, read: _Read, request: Request) -> str:
    """Drop those answers to a noted question that leave out rows, but give no network."""
    if not isinstance(note, Question):
        return note

    def works(options: Options) -> bool:
        try:
            return not options.keys() & {"where", "missing"} or bool(
                _attempt(read, request, options)
            )
        except InputError:
            return False

    answers = [answer for answer in note.answers if works(answer[1])]
    return Question(note, *answers, otherwise=note.otherwise)


def _attempt(
    read: _Read, request: Request, options: Options, earlier: tuple[Request, ...] = ()
) -> EdgeList:
    """Read with further options. Conditions and codes join those that the request has."""
    joined = {
        name: tuple(dict.fromkeys((*(getattr(request, name) or ()), *options[name])))
        for name in options.keys() & {"where", "missing"}
    }
    if (further := replace(request, **{**options, **joined})) in (*earlier, request):
        raise InputError("the doubt remains")
    edges = likeliest(read, further, (*earlier, request))
    if not (edges.sources != edges.targets).any():
        raise InputError("no tie is left")
    return edges
