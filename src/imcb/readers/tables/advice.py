"""Questions about a table. Flags are advised only after the reading that they give has passed.

A check that cannot be sure raises a `Question`, or notes a `Caution`, with the options that would
settle it. Before the user sees either, the table is read with each of them, and those that lead to
a refusal are left out.
"""

import shlex
from collections.abc import Callable
from dataclasses import replace

from imcb.errors import InputError
from imcb.readers.edges import EdgeList
from imcb.readers.request import Answer, Caution, Options, Request

TRIED_BYTES = 2**23  # Trying more than this would keep the user waiting for mere advice.
_Read = Callable[[Request], EdgeList]


class Question(InputError):
    """A doubt that stops the reading, with the answers that would settle it."""

    def __init__(self, doubt: str, *answers: Answer, otherwise: str = "") -> None:
        super().__init__(doubt)
        self.answers, self.otherwise = answers, otherwise

    def worded(self, request: Request, read: _Read) -> str:
        """Offer the answers with which `read` can succeed. If there is none, say why."""
        tried = [
            (condition, options, _failure(_answered(request, options), read, {request}))
            for condition, options in self.answers
        ]
        advice = [f"{condition}, give {flags(given)}" for condition, given, why in tried if not why]
        advice = advice or [f"{condition}, {why}" for condition, _, why in tried[:1]]
        return f"{self}; {' ; '.join(filter(None, [*advice, self.otherwise]))}".removesuffix("; ")


def with_advice(note: str, request: Request, read: _Read) -> str:
    """Add its answer to a caution, if `read` can succeed with that."""
    if not isinstance(note, Caution) or note.answer is None:
        return note
    condition, options = note.answer
    fails = _failure(_answered(request, options), read, {request})
    return Caution(note if fails else f"{note}; {condition}, give {flags(options)}")


def _failure(request: Request, read: _Read, earlier: set[Request]) -> str:
    """Say why a reading fails however further questions are answered, or return ""."""
    try:
        edges = read(request)
    except InputError as error:
        answers = error.answers if isinstance(error, Question) else ()
        further = {_answered(request, options) for _, options in answers} - earlier - {request}
        all_fail = all(_failure(other, read, earlier | {request}) for other in further)
        return str(error) if all_fail else ""
    return "" if (edges.sources != edges.targets).any() else "no tie is left"


def _answered(request: Request, options: Options) -> Request:
    """Add options to a request. Conditions and codes join those that it has."""
    joined = {
        name: tuple(dict.fromkeys((*(getattr(request, name) or ()), *options[name])))
        for name in options.keys() & {"where", "missing"}
    }
    return replace(request, **{**options, **joined})


def flags(options: Options) -> str:
    """Write options for a shell. A value that is empty or begins with a dash needs the = sign.

    >>> flags({"header": False, "within": "", "source": None, "missing": ("-9", "no one")})
    "--no-header --within= --missing=-9 --missing 'no one'"
    """
    words = []
    for name, given in options.items():
        flag = f"--{'no-' * (given is False)}{name.replace('_', '-')}"
        if isinstance(given, bool):
            words.append(flag)
            continue
        for value in [given] if isinstance(given, str) else given or ():
            text = "".join(letter if letter.isprintable() else "?" for letter in value)
            sign = "=" if text[:1] in ("", "-") else " "
            words.append(flag + sign + (text and shlex.quote(text)))
    return " ".join(words)
