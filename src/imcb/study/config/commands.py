"""The command line of an algorithm that is a program."""

import os
import re
import shlex
import shutil
from collections.abc import Collection, Mapping
from pathlib import Path

from imcb.errors import InputError
from imcb.study.config.schema import find_file
from imcb.support.messages import did_you_mean

PLACEHOLDERS = (
    *("arcs", "communities", "budgets", "output", "metrics", "scratch"),
    *("total", "model", "seed", "threads"),
)
_BRACES = re.compile(r"\{\{|\}\}|\{([^{}]*)\}")
_SHELL_OPERATOR = re.compile(r"\|\|?$|&&$|[12&]?>[>&]?|<")


def placeholders_in(command: Collection[str]) -> list[str]:
    matches = (match for word in command for match in _BRACES.finditer(word))
    return [match[1] for match in matches if match[1] is not None]


def filled(word: str, values: Mapping[str, object]) -> str:
    """Put values in the place of those names in braces that have one. A doubled brace is a brace.

    >>> filled("--k={total}:{{x}}", {"total": "{seed}", "seed": 1})
    '--k={seed}:{x}'
    """
    return _BRACES.sub(
        lambda match: match[0][0] if match[1] is None else str(values.get(match[1], match[0])), word
    )


def checked_command(
    given: str | list[str], parameters: Collection[str], folder: Path, key: str
) -> list[str]:
    """Return a command's words, with the files that they name found."""
    try:
        program, *arguments = (shlex.split(given) if isinstance(given, str) else given) or [""]
    except ValueError as error:
        raise InputError(f"{key}.command: {str(error).lower()}") from None
    unquoted = given.split() if isinstance(given, str) else ()
    for word in arguments:
        if word in unquoted and (operator := _SHELL_OPERATOR.match(word)):
            raise InputError(
                f"{key}.command: no shell runs it, so {operator[0]!r} cannot work; let the program "
                "print its seeds, or wrap the command as in sh -c '...'"
            )
    asked, known = placeholders_in(arguments), [*PLACEHOLDERS, *parameters]
    for name in asked:
        if name not in known:
            advice = did_you_mean(name, known) or f"; use {', '.join(known)}, or double the braces"
            raise InputError(f"{key}.command: unknown placeholder {{{name}}}{advice}")
    for name in parameters:
        if name in PLACEHOLDERS:
            raise InputError(f"{key}.parameters: {name!r} is a placeholder that the study fills")
        if name not in asked:
            raise InputError(f"{key}.parameters: the command has no {{{name}}}")
    # The program runs in the working folder, so it needs the way to a script beside the config.
    return [_find_program(program, folder, f"{key}.command")] + [
        find_file(word, folder, key) if "." in word and os.path.isfile(folder / word) else word
        for word in arguments
    ]


def _find_program(given: str, folder: Path, key: str) -> str:
    """Look for a bare name on the PATH, as a shell does, and for a path as for any other file."""
    if not os.path.dirname(given):
        if shutil.which(given):
            return given
        here = any((place / given).is_file() for place in (Path(), folder))
        advice = f"; write ./{given}" if here else ""
        raise InputError(f"{key}: no program {given!r} is on the PATH{advice}")
    path = os.path.join(os.curdir, os.path.normpath(find_file(given, folder, key)))
    if not os.access(path, os.X_OK):
        raise InputError(f"{key}: {given!r} is not executable; run `chmod +x` on it")
    with open(path, "rb") as file:
        opening = file.read(1024)
    if opening.startswith(b"#!") and opening.partition(b"\n")[0].endswith(b"\r"):
        raise InputError(f"{key}: {given!r} has Windows line ends (CRLF); save it with LF")
    if b"\0" not in opening and not opening.startswith(b"#!"):
        raise InputError(f"{key}: {given!r} is a script that does not begin with a #! line")
    return path
