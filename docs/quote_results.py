"""Fills in the numbers that the manual quotes from the paper's study. `make docs` runs it.

A page marks the place of each as <!--name-->number<!---->, which a reader does not see.
"""

import re
import sys
from pathlib import Path

import imcb
from imcb.study.config.catalogue import PUBLISHED
from imcb.study.report.analysis import gap_to_tables, worst_off
from imcb.study.report.results import published
from imcb.study.report.results.estimates import average
from imcb.support.messages import number, span

FOLDER = Path(__file__).parent


def quoted(folder: Path) -> dict[str, str]:
    study = imcb.load_study(folder)
    claims = {claim.key: claim for claim in study.judged}

    def figures(key: str, heading: str) -> list[float]:
        texts = (case.numbers[heading].replace("−", "-") for case in claims[key].counted)
        return [float(re.split("[% ]", text)[0]) for text in texts]

    found = {
        f"case-{i}": c.numbers["mean lead"] for i, c in enumerate(claims["beats-greedy"].cases)
    }
    first = study.paper_dataset(1)
    for name in ("imcb", "greedy"):
        found[name] = " | ".join(f"{e.value:.1f}" for e in study.curve(first, "lt", name).values())
    leads = study.leads(first, "lt", "imcb", "greedy").values()
    found["leads"] = " | ".join(f"{number(lead.value, '+.1f')}%" for lead in leads)

    for place, beta in published.STEP_BETAS.items():
        dataset = study.paper_dataset(place)
        here = f"dataset == {dataset.name!r} and model == 'ic' and beta == {beta}"
        for key, rows in study.swept.query(here).groupby("key"):
            means = rows.groupby("value", sort=False).spread.mean()
            shown = [means["better"]] if key == "pipage" else means
            found[f"{key}-{place}"] = ", ".join(f"{mean:.1f}" for mean in shown)
        found[f"rr-greedy-{place}"] = f"{study.curve(dataset, 'ic', 'rr-greedy')[beta].value:.1f}"

    gaps, contrasts = gap_to_tables.gaps(study), worst_off.contrasts(study)
    fresh, in_sample, better = (
        average([getattr(gap, kind) for gap in gaps]).value
        for kind in ("fresh", "in_sample", "better")
    )
    trap = next(c for c in claims["worst-case"].cases if c.label == "tightness 89%, Δt = 0.1")
    seeds, (nodes, _) = min(published.table3(1).values()), PUBLISHED["ca-netscience"].size
    return found | {
        "millions-of-steps": f"{40 * seeds**2 * nodes // 10**6}",
        "most-steps": f"{1 / min(published.STEPS):.0f}",
        "shortfall": f"{-fresh:.1f}%",
        "in-sample": f"{in_sample - fresh:.1f}",
        "better": f"{number(better, '+.1f')}%",
        "loss": f"{max(figures('small-loss-greedy', 'loss')):.0f}%",
        "rr-loss": f"{max(figures('small-loss-rr-greedy', 'loss')):.0f}%",
        "trapped": trap.numbers["Greedy"],
        "escaped": trap.numbers["IMCB-Framework"].split()[0],
        "work": span(figures("sampling-saves", "share of the work")),
        "sample": re.findall(r"θ is (\d+ to \d+)", claims["sample-size"].summary)[0],
        "lift": span((contrast.lift for contrast in contrasts), ".0f"),
        "change": span((contrast.spread_change for contrast in contrasts), "+.0f"),
    }


if __name__ == "__main__":
    numbers = quoted(Path(sys.argv[1]))
    for page in FOLDER.glob("*.md"):
        filled = re.sub(
            r"<!--([\w-]+)-->.*?<!---->",
            lambda place: f"<!--{place[1]}-->{numbers[place[1]]}<!---->",
            page.read_text(encoding="utf-8"),
        )
        page.write_text(filled, encoding="utf-8")
