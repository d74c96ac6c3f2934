"""A trade-off as a table, as a page, and as a budgets file and a seeds file for each point."""

from collections.abc import Iterable
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

from imcb.errors import InputError
from imcb.output import phrases
from imcb.output.destinations import saving, writable
from imcb.output.phrases import Fields, percent
from imcb.output.text import aligned, reading_lines
from imcb.support.checks import PathLike, is_path, refusal
from imcb.support.files import write_text
from imcb.support.messages import counted
from imcb.support.safe_csv import write_rows


def named_points(result: Fields) -> dict[str, Fields]:
    points = {str(number): point for number, point in enumerate(result["points"], 1)}
    return points | ({"proportional": result["proportional"]} if result["proportional"] else {})


def tradeoff_text(result: Fields) -> str:
    valued = "values" in result["settings"]
    rows = [["Point", "Value" if valued else "Spread", "Given up", "Worst-off", "Mean coverage"]]
    for name, point in named_points(result).items():
        shares = given_up(result, point), point["worst"], point["coverage_ratio"]
        rows.append([name, phrases.amount(point["value"], result), *map(percent, shares)])
    groups = len(result["points"][0]["budgets"])
    title = (
        f"{counted(result['budget'], 'seed')} in {counted(result['nodes'], 'node')} and "
        f"{groups:,} communities, from the most spread to the most balance:"
    )
    ending = "--output FOLDER writes each point's seeds and budgets; --json lists them."
    return "\n".join([*reading_lines(result), "", title, "", *aligned(rows), "", ending]).lstrip()


def given_up(result: Fields, point: Fields) -> float:
    widest = max(other["value"] for other in named_points(result).values())
    return 1 - point["value"] / widest if widest else 0.0


def tradeoff_page(result: Fields) -> str:
    from imcb.output.kit.html import templates

    template = templates().get_template("tradeoff.html.j2")
    return template.render(
        result=result, points=named_points(result), given_up=given_up, version=version("imcb")
    )


@dataclass(frozen=True)
class TradeoffFiles:
    folder: Path | None
    report: Path | None
    inputs: list[PathLike]

    @classmethod
    def checked(cls, output: object, report: object, inputs: Iterable[PathLike]) -> "TradeoffFiles":
        read, folder = list(inputs), None
        if output is not None:
            if not is_path(output) or str(output) in ("", "-"):
                raise refusal("output", "a folder's name", output)
            if (folder := Path(output)).is_file():
                raise InputError(f"output {output} is a file; name a folder")
            writable("output", folder / "budgets-1.csv", read)
        return cls(folder, None if report is None else writable("report", report, read), read)

    def write(self, result: Any) -> None:
        fields = result.to_dict()
        for name, point in named_points(fields).items() if self.folder else ():
            for kind, header, rows in (
                ("budgets", ["community", "budget"], point["budgets"].items()),
                ("seeds", ["node"], zip(point["seeds"])),
            ):
                with saving(path := Path(self.folder or "", f"{kind}-{name}.csv"), result):
                    write_rows(writable("output", path, self.inputs), header, rows)
        if self.report is not None:
            with saving(self.report, result):
                write_text(self.report, tradeoff_page(fields))
