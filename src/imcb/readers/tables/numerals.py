"""Numbers as people type them."""

import re
import unicodedata
from decimal import Decimal

from imcb.errors import InputError
from imcb.support.messages import shown

NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d{1,4})?", re.ASCII)
# For each kind of weight. Counts must add up without overflow.
HIGHEST = {"column": 1.0, "counts": 1e200}


def parse_number(text: str) -> float | None:
    """Read 0.25, 0,25, 2.5e-1 or 25%. Words such as nan and inf are not numbers."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
    text = text.strip().replace(",", ".")
    digits = text.removesuffix("%").rstrip()
    if not NUMBER.fullmatch(digits):
        return None
    return float(text) if digits == text else float(Decimal(digits).scaleb(-2))


def is_number(text: str) -> bool:
    return parse_number(text) is not None


def is_count(text: str) -> bool:
    # The bound keeps int() from refusing, or working long on, an absurd run of digits.
    return text.isascii() and text.isdigit() and len(text) < 100


def parse_weight(text: str, kind: str, where: str) -> float:
    """A probability if `kind` is "column", else a count."""
    number = parse_number(text)
    if number is not None and 0 <= number <= HIGHEST[kind]:
        return number
    name = "probability" if kind == "column" else "count"
    if not text.strip():
        raise InputError(f"{where}: the {name} is missing")
    value = shown(text) if number is None else text.strip()[:60]
    if kind == "counts":
        signed = "; remove the negative ties" if number is not None and number < 0 else ""
        raise InputError(f"{where}: {value} is not a count (a number from 0){signed}")
    counts = "; --weights counts takes strengths" if number is not None and number > 1 else ""
    raise InputError(f"{where}: {value} is not a probability (a number from 0 to 1){counts}")
