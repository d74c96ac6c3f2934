"""The numbers that a page adds to a result, by label."""

from typing import Any

import numpy as np

from imcb.diffusion.scoring import Score
from imcb.output.kit.placement import MOST_NODES
from imcb.planning.instance import Instance
from imcb.solvers.analysis import Analysis, Mean
from imcb.solvers.problem import Problem
from imcb.support.streams import derive_seed


def analyse(
    instance: Instance, seeds: np.ndarray, scored: Score, budgets: np.ndarray | None
) -> dict[str, Any] | None:
    """Without community `budgets`, the seeds are set against as many others from anywhere."""
    if not len(seeds):
        return None
    labels, community = instance.network.labels, instance.partition.community
    if budgets is None:
        community, budgets = np.zeros_like(community), np.array([len(seeds)])
    stream = derive_seed(instance.seed, "analysis")
    problem = Problem(instance.diffusion, community, budgets, seed=stream, threads=instance.threads)
    analysis, fixed = Analysis(problem, seeds, scored.runs), set(problem.campaign.fixed)
    curve = analysis.curve() | {len(seeds): Mean(scored.value, scored.value_se)}
    return {
        "seeds": [
            {
                "id": labels[seed],
                "fixed": seed in fixed,
                "loss": float(drop.loss),
                "loss_se": float(drop.loss_se),
                "stand_in": None if drop.stand_in is None else labels[drop.stand_in],
                "net_loss": float(drop.net_loss),
            }
            for seed, drop in zip(seeds.tolist(), analysis.drop_outs(), strict=True)
        ],
        "curve": [{"seeds": count, **curve[count]._asdict()} for count in sorted(curve)],
        "baselines": {
            name: {**mean._asdict(), "gain": scored.value - mean.value}
            for name, mean in analysis.baselines().items()
        },
        "chances": dict(zip(labels, scored.chances.tolist(), strict=True))
        if len(labels) <= MOST_NODES
        else None,
    }
