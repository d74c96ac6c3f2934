"""Take the advice in a refusal as a user would: by typing its flags."""

import re
import shlex

from imcb.cli import main


def keywords(flags):
    """Turn flags into the keywords of `read_network`."""
    context = main.commands["inspect"].make_context("inspect", ["-", *shlex.split(flags)])
    given = {name: v for name, v in context.params.items() if type(v) is tuple and v}
    return {name: v if name in ("where", "missing") else v[0] for name, v in given.items()}


def advised(refusal, given):
    """Return the keywords of each piece of advice. Flags that repeat keep those `given` earlier."""
    found = re.findall(r", give (--.*?)(?: ; |; --member|$)", str(refusal))
    found = list(map(keywords, found))
    for options in found:
        for name in options.keys() & {"where", "missing"}:
            options[name] = (*(given.get(name) or ()), *options[name])
    return found
