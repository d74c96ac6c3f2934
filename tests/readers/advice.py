"""Take the advice in a refusal as a user would: by typing its flags."""

import re
import shlex

from imcb.cli import main

REPEATING = {"where", "missing", "confirm"}


def keywords(flags):
    """Turn flags into the keywords of `read_network`."""
    context = main.commands["inspect"].make_context("inspect", ["-", *shlex.split(flags)])
    given = {name: v for name, v in context.params.items() if type(v) is tuple and v}
    return {name: v if name in REPEATING else v[0] for name, v in given.items()}


def advised(refusal, given):
    """Return the keywords of each answer to the first question. Repeating flags keep `given`."""
    first = str(refusal).split("\n2. ")[0]
    found = list(map(keywords, re.findall(r"(?m)^   .*, give (--.*)$", first)))
    for options in found:
        for name in options.keys() & REPEATING:
            options[name] = (*(given.get(name) or ()), *options[name])
    return found
