"""Scoring seeds on fresh cascades."""

from typing import Any

import numpy as np

from imcb.diffusion.base import Diffusion
from imcb.diffusion.scoring import Score, score_prefixes

_MOST_BYTES = 2**29  # for the counts of how often each node is reached


def score_seeds(
    seed_sets: list[list[int]],
    diffusion: Diffusion,
    community: np.ndarray,
    cascades: int,
    stream: int,
    threads: int,
) -> list[dict[str, Any]]:
    """Return the spread and coverage of each list of node numbers.

    Each list is the start of the longest one, or all of it, so that one pass can score them all.
    """
    longest, lengths = np.array(max(seed_sets, key=len), np.int32), list(map(len, seed_sets))
    at_once = max(1, _MOST_BYTES // (8 * len(community) * (threads + 1)))
    how = community, cascades, stream, threads
    return [
        _rounded(result)
        for first in range(0, len(lengths), at_once)
        for result in score_prefixes(diffusion, longest, lengths[first : first + at_once], *how)
    ]


def _rounded(result: Score) -> dict[str, Any]:
    return {
        "spread": round(result.spread, 4),
        "spread_se": round(result.spread_se, 4),
        "coverage_ratio": round(result.coverage_ratio, 6),
        "min_coverage": round(result.min_coverage, 6),
        "coverage": [round(share, 6) for share in result.coverage.tolist()],
    }
