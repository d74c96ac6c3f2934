"""The budget that a call asks for, and how it fits the campaign."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from imcb.calls.setting import Setting
from imcb.errors import InputError
from imcb.network.budgets import budgets_from_beta, check_beta
from imcb.readers.inputs import check_budgets
from imcb.support.checks import refusal, whole_number
from imcb.support.messages import counted, listed, shown


def check_share(name: str, share: Any) -> None:
    if isinstance(share, bool) or not isinstance(share, Real) or not 0 < float(share) <= 1:
        raise refusal(name, "a share above 0 and at most 1, such as 0.3", share)


@dataclass(frozen=True)
class Budget:
    beta: Any
    budgets: Any
    total: Any
    reach: Any
    rounding: str | None

    def __post_init__(self) -> None:
        kinds = ("beta", "budgets", "total", "reach")
        given = [name for name in kinds if getattr(self, name) is not None]
        if len(given) != 1:
            surplus = f", not {' and '.join(given)}" if given else ", or a share to reach"
            raise InputError(f"give one of beta, budgets and total{surplus}")
        if self.beta is not None:
            check_beta(self.beta, "round" if self.rounding is None else self.rounding)
        elif self.rounding is not None:
            raise InputError(f"rounding applies to beta, not to {given[0]}")
        elif self.total is not None:
            whole_number("total", self.total, 1)
        elif self.reach is not None:
            check_share("reach", self.reach)
        else:
            check_budgets(self.budgets)

    @property
    def by_community(self) -> bool:
        return self.total is None and self.reach is None

    def allowed(self, setting: Setting) -> np.ndarray:
        """A budget for each community, or a single one."""
        inputs, nodes = setting.inputs, setting.inputs.network.nodes
        if self.total is not None and self.total > nodes:
            raise InputError(f"total is {self.total:,}, but there are only {nodes:,} nodes")
        partition = setting.partition
        if self.reach is not None:
            inputs.settings["reach"] = float(self.reach)
            return np.array([nodes])
        if self.total is not None:
            inputs.settings["total"] = int(self.total)
            return np.array([self.total], dtype=np.int64)
        if self.beta is None:
            return inputs.budgets(self.budgets, partition)
        inputs.settings |= {"beta": float(self.beta), "rounding": self.rounding or "round"}
        allowed = budgets_from_beta(partition.sizes, self.beta, self.rounding or "round")
        # Many tiny communities, such as isolated nodes, can take most of the seeds unnoticed.
        if allowed.sum() > 1.5 * float(self.beta) * nodes and len(allowed) > 1:
            inputs.note(
                f"each of the {len(allowed):,} communities gets at least one seed, so the budgets "
                f"add up to {allowed.sum():,}, or {allowed.sum() / nodes:.1%} of the nodes"
            )
        return allowed


def fit_to_campaign(setting: Setting, community: np.ndarray, allowed: np.ndarray) -> None:
    """Refuse more fixed seeds than a budget, and note a budget that cannot be spent."""
    campaign, names = setting.diffusion.campaign, setting.partition.names
    single = len(allowed) == 1
    fixed = np.bincount(community[campaign.fixed], minlength=len(allowed))
    for c in np.flatnonzero(fixed > allowed)[:1]:
        whose = "the total budget" if single else f"the budget of community {shown(names[c])}"
        own = [setting.inputs.network.labels[v] for v in campaign.fixed if community[v] == c]
        raise InputError(
            f"--fixed: {counted(len(own), 'fixed seed')} ({listed(own)}), "
            f"but {whose} is {allowed[c]:,}"
        )
    if campaign.eligible is None:
        return
    available = np.union1d(np.flatnonzero(campaign.eligible), campaign.fixed)
    room = np.bincount(community[available], minlength=len(allowed))
    if short := [names[c] for c in np.flatnonzero(room < allowed)]:
        where = "there are" if single else f"community {listed(short)} has"
        unspent = int(np.maximum(allowed - room, 0).sum())
        setting.inputs.note(
            f"{where} fewer eligible nodes than the budget, so all of them are chosen and "
            f"{counted(unspent, 'place')} {'is' if unspent == 1 else 'are'} left empty"
        )
