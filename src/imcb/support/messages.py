"""Pieces of notes and error messages."""

from collections.abc import Sequence


def shown(text: str) -> str:
    """A user's text in quotes, short, and with nothing that a terminal would act on."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(texts: Sequence[str], most: int = 5) -> str:
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(map(shown, texts[:most])) + more


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def shortened(text: str, width: int) -> str:
    """One line of at most `width` printable characters, cut in the middle."""
    line = "".join(letter if letter.isprintable() else " " for letter in text)
    keep = (width - 1) // 2
    return line if len(line) <= width else f"{line[:keep]}…{line[-keep:]}"
