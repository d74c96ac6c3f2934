"""The verdicts that a study gave under other seeds, as `imcb compare --record` stored them."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path

from imcb.errors import InputError
from imcb.study.report.claims.scope import BOTH_MODELS
from imcb.study.report.claims.verdicts import Claim
from imcb.study.report.results import Results, published
from imcb.support.files import write_text

RECORD = Path(published.__file__).parent / "data" / "seeds.json"
_SETTINGS = (*published.PARAMETERS, "rounding", "gradient_samples", "pipage", "score_runs")
_PAPERS = {key: value for key, (_, value) in published.PARAMETERS.items()}
_JUDGED = (  # the algorithms whose runs decide a verdict
    *("imcb", "greedy", "greedy-total", "rr-greedy", "rr-greedy-total"),
    *("degree", "random", "certified"),
)

BySeed = dict[int, Mapping[str, str]]  # verdicts by seed and claim


def _design(results: Results, claims: Sequence[Claim]) -> str:
    """Digest all that the verdicts depend on but the seed, so that a record fits no other study.

    Runs that no verdict reads, such as those at a β that the paper lacks, make no difference.
    """
    datasets = [dataset for dataset in results.datasets if dataset.paper]
    better = results.with_better_rounding()
    series = [(results, name) for name in _JUDGED] + [(better, "imcb")]
    replicates: list[object] = []
    for dataset, model in product(datasets, BOTH_MODELS):
        paper = dataset.paper or 0
        for study, name in series:
            betas = study.rows(dataset, model, name).beta
            replicates.append([int((betas == beta).sum()) for beta in published.BETAS[paper]])
        by_step = results.sweeps(dataset, model).get(published.STEP_BETAS.get(paper, 0), {})
        replicates.append([dt in by_step for dt in published.STEPS])
    parts = (
        [(d.checksum, d.direction, d.weights, d.detection) for d in datasets],
        replicates,
        [results.provenance[key] or _PAPERS.get(key) for key in _SETTINGS],
        results.provenance["common_cascades"],
        [(claim.key, claim.rule) for claim in claims],
        [len(claim.cases) for claim in claims if claim.of_argument],
    )
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:16]


def _recorded(design: str) -> BySeed:
    stored = json.loads(RECORD.read_text(encoding="utf-8")) if RECORD.is_file() else {}
    by_seed = stored["verdicts"] if stored.get("design") == design else {}
    return {int(seed): verdicts for seed, verdicts in by_seed.items()}


def with_other_seeds(results: Results, claims: Sequence[Claim]) -> list[Claim]:
    others = _recorded(_design(results, claims))
    others.pop(results.provenance["seed"], None)
    return [
        replace(claim, other_seeds={seed: found[claim.key] for seed, found in others.items()})
        for claim in claims
    ]


def record(studies: Sequence[tuple[Results, Sequence[Claim]]]) -> Path:
    """Add these studies' verdicts. A seed that is on record for the same design stays there."""
    designs = {_design(*study) for study in studies}
    if len(designs) != 1:
        raise InputError("only studies that differ in nothing but their seed can be recorded")
    design = designs.pop()
    by_seed = _recorded(design)
    for results, claims in studies:
        by_seed[results.provenance["seed"]] = {claim.key: claim.verdict for claim in claims}
    stored = {"design": design, "verdicts": dict(sorted(by_seed.items()))}
    write_text(RECORD, json.dumps(stored, indent=1) + "\n")
    return RECORD
