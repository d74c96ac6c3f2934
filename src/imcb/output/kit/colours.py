"""The colours of drawings and tables."""

from dataclasses import dataclass

INK, MUTED, FAINT = "#1d2329", "#5b6570", "#e4e7ea"
_DEEPEST = (0x5A, 0xAE, 0xDC)  # light enough for black text


def shade(share: float) -> str:
    """A colour as six hex digits, from white at 0 to blue at 1."""
    return "".join(f"{round(255 + (end - 255) * share):02X}" for end in _DEEPEST)


@dataclass(frozen=True)
class Look:
    colour: str
    marker: str
    hollow: bool = False  # and with a dashed line

    @property
    def fill(self) -> str:
        return "white" if self.hollow else self.colour
