"""Templates in which text stays text, and the frame that makes a stand-alone page of them."""

from functools import cache

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from imcb.output import assumptions, phrases
from imcb.output.kit.axes import linear
from imcb.support.messages import counted


@cache
def templates(*packages: str) -> Environment:
    """The kit's templates, and those in the `templates` folder of these packages."""
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(name) for name in (*packages, "imcb.output.kit")]),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_as_text,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["number"] = "{:,}".format
    environment.filters["zip"] = lambda *columns: list(zip(*columns, strict=True))
    environment.globals.update(
        phrases=phrases, assumptions=assumptions, counted=counted, linear=linear
    )
    return environment


def framed(title: str, html: str) -> str:
    return templates().get_template("frame.html.j2").render(title=title, html=Markup(html))


def _as_text(value: object) -> object:
    return phrases.printable(value) if type(value) is str else value
