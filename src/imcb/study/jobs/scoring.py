"""Scoring seeds on fresh cascades."""

from typing import Any

import numpy as np

from imcb.diffusion.base import Diffusion
from imcb.diffusion.scoring import Score, score


def score_seeds(
    seed_sets: list[list[int]],
    diffusion: Diffusion,
    community: np.ndarray,
    cascades: int,
    stream: int,
    threads: int,
) -> list[dict[str, Any]]:
    """Return the spread and coverage of each list of node numbers."""
    how = community, cascades, stream, threads
    return [_rounded(score(diffusion, np.array(seeds, np.int32), *how)) for seeds in seed_sets]


def _rounded(result: Score) -> dict[str, Any]:
    return {
        "spread": round(result.spread, 4),
        "spread_se": round(result.spread_se, 4),
        "coverage_ratio": round(result.coverage_ratio, 6),
        "min_coverage": round(result.min_coverage, 6),
        "coverage": [round(share, 6) for share in result.coverage.tolist()],
    }
