"""A row of argument.csv, which holds one measurement."""

from typing import NamedTuple


class Row(NamedTuple):
    """The fields after `value` are blank where an experiment does not vary them."""

    claim: str
    dataset: str
    measure: str
    value: float
    algorithm: str | None = None
    replicate: int | None = None
    model: str | None = None
    tightness: float | None = None
    dt: float | None = None
