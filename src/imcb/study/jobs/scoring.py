"""Scoring one run's seeds on fresh cascades."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from imcb.diffusion.base import Diffusion
from imcb.diffusion.scoring import score


def score_seeds(
    seeds: Sequence[int],
    diffusion: Diffusion,
    community: np.ndarray,
    cascades: int,
    stream: int,
    threads: int,
) -> dict[str, Any]:
    """Return the spread and coverage of these node numbers, rounded as the summaries give them."""
    result = score(diffusion, np.array(seeds, np.int32), community, cascades, stream, threads)
    return {
        "spread": round(result.spread, 4),
        "spread_se": round(result.spread_se, 4),
        "coverage_ratio": round(result.coverage_ratio, 6),
        "min_coverage": round(result.min_coverage, 6),
        "coverage": [round(share, 6) for share in result.coverage.tolist()],
    }
