"""Numbers and ticks as people type them."""

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal

from imcb.errors import InputError
from imcb.support.messages import shown

NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d{1,4})?", re.ASCII)
# For each kind of weight. Counts must add up without overflow.
HIGHEST = {"column": 1.0, "counts": 1e200}
DECIMAL_COMMA = re.compile(r"-?(\d+,(\d{1,2}|\d{4,})|0,\d+)")
_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}([.,])\d{3}")
_YES = ("1", "1.0", "yes", "y", "true", "t", "x", "checked", "ja", "wahr", "oui", "sí", "si", "✓")
_NO = ("0", "0.0", "no", "n", "false", "f", "unchecked", "never", "nein", "falsch", "non")
_TICKS = dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False)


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


def parse_tick(text: str) -> bool | None:
    """Read yes or no in their usual spellings, and return None for anything else."""
    return _TICKS.get(text.strip().casefold())


def ambiguous_number(texts: Sequence[str], points_may_group: bool = False) -> str:
    """Say why a number in this column may be a thousand times what it seems, or return "".

    The mark in 1,250 or 1.250 is a decimal one if another cell, such as 0,25, shows that. Failing
    that, a comma is ambiguous. So is a point in a file with decimal commas (`points_may_group`),
    and a point in a number with a final 0, which a decimal would have dropped.

    >>> [bool(ambiguous_number(c)) for c in (["1,250"], ["1,250", "0,5"], ["1.200"], ["1.125"])]
    [True, False, True, False]
    """
    grouped = [found for text in texts if (found := _THOUSANDS.fullmatch(text))]
    others = [text for text in texts if grouped and not _THOUSANDS.fullmatch(text)]
    marks = {mark for mark in ",." if any(mark in text and is_number(text) for text in others)}
    for text, mark in (found.group(0, 1) for found in grouped):
        if mark not in marks and (mark == "," or marks or points_may_group or text.endswith("0")):
            whole, decimal = text.replace(mark, ""), text.replace(",", ".").rstrip("0").rstrip(".")
            decimal += "0" * bool(_THOUSANDS.fullmatch(decimal))
            return f"{text} is ambiguous; write it as {whole} or as {decimal}"
    return ""


def parse_weight(text: str, kind: str, where: str) -> float:
    """Read a probability if `kind` is "column", and else a count."""
    number = parse_number(text)
    if number is not None and 0 <= number <= HIGHEST[kind]:
        return number
    name = "probability" if kind == "column" else "count"
    if not text.strip():
        raise InputError(f"{where}: the {name} is missing; --weights wc ignores the column")
    value = shown(text) if number is None else text.strip()[:60]
    if kind == "counts":
        signed = "; in a table, --where leaves such rows out" if (number or 0) < 0 else ""
        raise InputError(f"{where}: {value} is not a count (a number from 0){signed}")
    counts = "--weights counts takes strengths, and " * (number is not None and number > 1)
    raise InputError(
        f"{where}: {value} is not a probability (a number from 0 to 1); {counts}--weights wc "
        "ignores the column"
    )
