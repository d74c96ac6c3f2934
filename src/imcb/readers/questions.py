"""Doubts about an input, which the user must answer before any result rests on it.

A note states a fact. A doubt that would change the nodes, arcs, probabilities, budgets or seeds is
a `Question`. A reader puts it among its notes and carries on with the likeliest reading, so that
one pass finds all questions. `settled` then stops the call if any of them is open.
"""

import json
import re
import shlex
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from imcb.errors import InputError

Options = Mapping[str, Any]  # reading options, by name
Answer = tuple[str, Options]  # a condition such as "if it is a matrix", and what to give then

# What `--confirm` takes, and when to give it. Other questions have a flag for each answer.
_CONFIRMED = {
    "columns": "if that is right",
    "labels": "if these labels are real nodes",
    "negative": "if they pass on influence like any other",
    "pooled": "to pool them all",
    "repeats": "if a repeat is a duplicate, which counts once",
    "rows": "if that reading is right",
    "sheet": "to read the first",
    "size": "if the file is whole and only its count is off",
    "spellings": "if they are different",
    "two-mode": "if all are people, and any may become a seed",
}
KINDS = tuple(_CONFIRMED)


class Question(str):
    """A note that states a doubt, with its `answers` and any remedy that needs no option.

    A `kind` adds the answer that confirms the reading as it stands.
    """

    answers: tuple[Answer, ...]
    otherwise: str

    def __new__(
        cls, doubt: str, *answers: Answer, kind: str = "", otherwise: str = ""
    ) -> "Question":
        if kind:
            answers = (*answers, (_CONFIRMED[kind], {"confirm": (kind,)}))
        question = super().__new__(cls, doubt)
        question.answers, question.otherwise = answers, otherwise
        return question

    def is_confirmed(self, kinds: Collection[str]) -> bool:
        return any(kind in kinds for _, given in self.answers for kind in given.get("confirm", ()))

    def advice(self, spell: Callable[[Options], str]) -> list[str]:
        """Write each way to settle the doubt. `spell` is `flags` or `keys`."""
        ways = [f"{condition}, give {spell(options)}" for condition, options in self.answers]
        return [*ways, self.otherwise] if self.otherwise else ways


class OpenQuestions(InputError):
    """The questions that stop a call, in one message."""

    def __init__(self, *questions: Question) -> None:
        super().__init__(*questions)
        self.questions = questions

    def __str__(self) -> str:
        return "\n".join(self.lines(flags))

    def lines(self, spell: Callable[[Options], str]) -> list[str]:
        count = len(self.questions)
        lines = [f"the input leaves {count} questions open"] if count > 1 else []
        for number, question in enumerate(self.questions, 1):
            lines.append(f"{number}. {question}" if count > 1 else question)
            lines += [f"   {way}" for way in question.advice(spell)]
        return lines


def prefixed(prefix: str, note: str) -> str:
    """Put a file's name before a note. A question stays a question."""
    if isinstance(note, Question):
        return Question(f"{prefix}: {note}", *note.answers, otherwise=note.otherwise)
    return f"{prefix}: {note}"


def answered(notes: Iterable[str], confirm: str | Collection[str] | None) -> list[str]:
    """Return the notes, in which each question of a confirmed kind has become a fact."""
    kinds = [confirm] if isinstance(confirm, str) else confirm or ()
    return [
        f"{note} (confirmed)" if isinstance(note, Question) and note.is_confirmed(kinds) else note
        for note in notes
    ]


def settled(notes: Iterable[str], confirm: str | Collection[str] | None = None) -> list[str]:
    """Return the notes as facts, or raise `OpenQuestions` if any doubt is not confirmed."""
    notes = answered(notes, confirm)
    if questions := [note for note in notes if isinstance(note, Question)]:
        raise OpenQuestions(*dict.fromkeys(questions))
    return notes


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


def keys(options: Options) -> str:
    """Write options for a dataset's entry in a study's config.

    >>> keys({"direction": "undirected", "source": "2", "header": False, "confirm": ("size",)})
    '`direction: undirected`, `source: "2"`, `header: false`, `confirm: [size]`'
    """

    def spelt(name: str, value: Any) -> str:
        if isinstance(value, tuple):
            return f"[{', '.join(spelt(name, item) for item in value)}]"
        # A user's own text is quoted, since YAML would read `no` or `007` as something else.
        is_our_word = name in ("confirm", "direction", "format", "weights")
        return value if is_our_word else json.dumps(value, ensure_ascii=False)

    return ", ".join(f"`{name}: {spelt(name, value)}`" for name, value in options.items())


@contextmanager
def naming_keys() -> Iterator[None]:
    """Make the readers' refusals name the keys of a study's config, in place of flags."""
    try:
        yield
    except InputError as error:
        text = "\n".join(error.lines(keys)) if isinstance(error, OpenQuestions) else str(error)
        flag = r"(?<![^\s(])--([a-z-]+)(?: (wc|column|counts|as-listed|cp\d+|utf-[\w-]+)\b)?"
        raise InputError(re.sub(flag, _as_key, text)) from None


def _as_key(flag: re.Match[str]) -> str:
    name = flag[1].replace("-", "_")
    return f"`{name}: {flag[2]}`" if flag[2] else f"`{name}`"
