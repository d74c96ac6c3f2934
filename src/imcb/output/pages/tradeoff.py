"""The stand-alone page of `tradeoff --report`."""

from importlib.metadata import version

from imcb.output.kit.html import templates
from imcb.output.phrases import Fields
from imcb.output.points import given_up, named_points, shares_of


def tradeoff_page(result: Fields) -> str:
    template = templates("imcb.output.pages").get_template("tradeoff.html.j2")
    return template.render(
        result=result,
        points=named_points(result),
        given_up=given_up,
        shares_of=shares_of,
        version=version("imcb"),
    )
