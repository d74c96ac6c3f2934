"""Who really adopted, from a node attribute."""

import numpy as np

from imcb.errors import InputError
from imcb.readers.cells.missing import is_missing_word
from imcb.readers.cells.numerals import parse_tick
from imcb.readers.inputs import Inputs
from imcb.support.messages import listed, shown


def read_outcomes(inputs: Inputs, attribute: str) -> np.ndarray:
    """Return 1 for each node that says yes, 0 for no, and NaN for a blank or a missing row."""
    texts = inputs.attribute(attribute, "--observed")
    outcome_of: dict[str, float] = {}
    for text in dict.fromkeys(texts):
        if is_missing_word(text):
            outcome_of[text] = np.nan
        elif (tick := parse_tick(text)) is not None:
            outcome_of[text] = float(tick)
        else:
            labels = zip(inputs.network.labels, texts, strict=True)
            nodes = listed([label for label, cell in labels if cell == text], 3)
            raise InputError(
                f"--observed: {shown(attribute)} of node {nodes} is {shown(text)}, "
                "not yes, no or blank"
            )
    return np.array([outcome_of[text] for text in texts])
