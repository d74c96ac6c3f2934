"""Who really adopted, from a node attribute or a condition on one."""

import numpy as np

from imcb.network.attributes import attribute
from imcb.readers.cells.missing import is_missing_word, number_text
from imcb.readers.conditions import Condition
from imcb.readers.inputs import Inputs
from imcb.support.messages import listed, shown


def read_outcomes(inputs: Inputs, given: str) -> np.ndarray:
    """Return 1 for each node that says yes or meets the condition, and 0 for the others.

    A blank, a word such as NA or a missing row gives NaN, whatever the condition: nobody looked.
    """
    condition = Condition.parse(given, list(inputs.network.attributes))
    texts = attribute(inputs.network, condition.column, "--observed")
    # A word that the condition names, as in loan!=none, is an answer and not a gap.
    named = {word.strip().casefold() for word in condition.value.split(",")} - {""}
    distinct = list(dict.fromkeys(texts))
    answers = [t for t in distinct if t.casefold() in named or not is_missing_word(number_text(t))]

    def place(at: int) -> str:
        return f"node {shown(inputs.network.labels[texts.index(answers[at])])}"

    adopted = dict(zip(answers, condition.holds(answers, "--observed", place), strict=True))
    if condition.sign:
        # The user has named only the yeses, and a code such as 99 may hide among the rest.
        sides = {True: "adopted", False: "did not adopt", None: "not observed"}
        readings = [
            f"{side}: {listed(values, 8)}"
            for outcome, side in sides.items()
            if (values := [text for text in distinct if adopted.get(text) is outcome])
        ]
        inputs.note(f"by --observed {shown(given)}, {'; '.join(readings)}")
    return np.array([adopted.get(text, np.nan) for text in texts], float)
