"""Where a study departs from the paper's text, and why. It depends on how the study was set up."""

from collections.abc import Iterator

from imcb.study.report import matching
from imcb.study.report.results import Results, published
from imcb.support.messages import listing

_THEOREM_2_FACTOR = 40  # in Δt = 1/(40d²n)


def departures(results: Results) -> Iterator[tuple[str, str]]:
    """Yield each departure as a topic and a paragraph."""
    yield from _in_the_problem(results)
    yield from _in_the_algorithms(results)
    yield (
        "Scoring",
        "The sample that chose a seed set overrates it, so every seed set is scored on fresh "
        "forward cascades. The paper gives no intervals; here they come from replicates.",
    )
    yield (
        "Figures",
        "We had the paper's text but not its images, so the panels follow its captions and "
        "Section 6.3, and no verdict compares heights on a plot. The close-ups are our addition. "
        "Figure 4 keeps the sign of the gap, which the paper drops, and Figure 5 gives each "
        "dataset its own axes.",
    )


def _in_the_problem(results: Results) -> Iterator[tuple[str, str]]:
    of_the_paper = [dataset for dataset in results.datasets if dataset.paper]
    if any(dataset.direction == "lower-triangle" for dataset in of_the_paper):
        yield (
            "Direction of the arcs",
            "The paper calls its networks directed, but their files are undirected. We take one "
            "arc per pair, from the larger id to the smaller, as the files of Datasets 1 and 2 "
            "list them. Tables 4 and 5 are the test of this reading.",
        )
    if any(dataset.detection == "cnm" for dataset in of_the_paper):
        yield (
            "Ties in community detection",
            "What CNM finds depends on how nodes are numbered, which the paper leaves unsaid. We "
            "number them in order of first appearance in the file.",
        )
    if results.provenance["rounding"] == "round":
        yield (
            "Budgets",
            "The text rounds β times a community's size down, but Table 3 adds up only if it is "
            "rounded to the nearest whole number. We follow the table. Every community still gets "
            "at least one seed.",
        )
    if (third := results.paper_dataset(3)) and third.checksum != published.LARGEST_COMPONENT:
        yield (
            "Dataset-3",
            "We use the whole of ca-GrQc, as Table 2 suggests. The paper may have used only its "
            "largest component; none of its tables would show the difference.",
        )
    own = [text for dataset in of_the_paper for text in matching.other_problem(results, dataset)]
    if own := list(dict.fromkeys(own + matching.other_parameters(results))):
        yield "This study's settings", f"Unlike in the paper, {listing(own)}."


def _in_the_algorithms(results: Results) -> Iterator[tuple[str, str]]:
    if "imcb" in results.algorithms and any(map(results.betas, results.datasets)):
        samples = results.provenance["gradient_samples"]
        ours = (
            f"This study takes λ = {samples:,}."
            if samples
            else "On RR sets the gradient has a closed form, the limit of large λ; we use that."
        )
        yield "The gradient", f"The paper never says which λ its experiments take. {ours}"
        yield "Theorem 2's Δt and λ", _unproved_steps(results)
        yield (
            "Pipage rounding",
            "In our copy of the text, line 8 of Algorithm 3 is garbled and its loop test is "
            "inverted. We take the probability from Algorithm 7, and round in whole steps of Δt, "
            "so no budget is lost to floating-point error. The method that the paper cites moves "
            "each pair to the end with the higher F instead. The setting "
            "“pipage: better” selects that.",
        )
    if {"greedy", "greedy-total", "rr-greedy", "rr-greedy-total"} & set(results.algorithms):
        yield (
            "Two kinds of Greedy",
            "The paper says how many cascades rate a candidate of Greedy, but not whether "
            "candidates share them. That each gets independent ones is our inference, for which "
            "the total-budget columns of Tables 4 and 5 are the test. Noise can then decide "
            "between close candidates. So we set RR greedy beside it: the same rule, with all "
            "candidates rated on one shared sample of RR sets.",
        )


def _unproved_steps(results: Results) -> str:
    fewest = min(
        _THEOREM_2_FACTOR * budget**2 * dataset.nodes
        for dataset in results.datasets
        for budget in results.total_budgets(dataset).values()
    )
    return (
        "The theorem proves 1 − 1/e for Δt = 1/(40d²n), with d seeds among n nodes, and a λ that "
        f"grows as 1/Δt². That is at least {fewest:,} steps here. Like the paper's experiments, we "
        f"run neither that Δt nor that λ: we compare at Δt = {results.provenance['dt']:g}. So the "
        "theorem does not cover these runs, and their share of the optimum is measured instead."
    )
