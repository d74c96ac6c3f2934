"""Breaking a name into lines, for a figure or for LaTeX."""

import re

from imcb.support.messages import shortened

_BREAKS = re.compile(r"(?<=[ ,:/-])|(?=\[)")


def wrapped(text: str, letters: int, most: int = 100) -> list[str]:
    """Return lines of at most so many letters, and `most` in all. A variant's name has no spaces.

    >>> wrapped("les-miserables[weights=wc,direction=reversed]", 20)
    ['les-miserables', '[weights=wc,', 'direction=reversed]']
    """
    lines = [""]
    for word in _BREAKS.split(shortened(text, most)):
        for piece in (word[first : first + letters] for first in range(0, len(word), letters)):
            if len(lines[-1] + piece.rstrip()) > letters:
                lines.append("")
            lines[-1] += piece
    return [line.rstrip() for line in lines]
