"""Linear and integer programs over seed sets, solved by HiGHS within a limit on work."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from imcb.solvers.paper.matroid import Matroid

_SLACK = 1e-6  # HiGHS's own tolerance.
_RELATIVE_GAP = 0.003  # Branching ends once its bound is this close to a solution.


class Program(NamedTuple):
    """Maximise t over feasible x, where `slope · t ≤ spare + rows @ x`. `rows` has every node."""

    rows: sparse.csr_array
    spare: np.ndarray
    slope: np.ndarray
    matroid: Matroid

    def _form(self, nodes: np.ndarray) -> tuple[np.ndarray, Any, np.ndarray]:
        used, which = np.unique(self.matroid.community[nodes], return_inverse=True)
        budgets = sparse.csr_array((np.ones(len(nodes)), (which, np.arange(len(nodes)))))
        blocks = [[-self.rows[:, nodes], sparse.csr_array(self.slope[:, None])], [budgets, None]]
        limits = np.concatenate([self.spare, self.matroid.budgets[used]])
        return np.append(np.zeros(len(nodes)), -1), sparse.block_array(blocks, format="csc"), limits

    def solve_relaxation(self, nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
        """Return the best fractional x on these nodes and each row's multiplier, or None."""
        cost, matrix, limits = self._form(nodes)
        bounds = [*[(0, 1)] * len(nodes), (None, None)]
        found = linprog(cost, matrix, limits, bounds=bounds, options={"presolve": False})
        if found.status:
            return None
        x = np.zeros(self.rows.shape[1])
        x[nodes] = found.x[:-1]
        return x, np.maximum(-found.ineqlin.marginals[: len(self.spare)], 0)

    def integer_bound(self, nodes: np.ndarray, high: float, branches: int) -> float:
        """Bound t, which lies from 0 to `high`, for whole seeds among these nodes."""
        cost, matrix, limits = self._form(nodes)
        ones = np.ones(len(nodes))
        with _silenced():
            found = milp(
                cost,
                constraints=LinearConstraint(matrix, ub=limits),
                integrality=np.append(ones, 0),
                bounds=Bounds(np.append(0 * ones, 0), np.append(ones, high)),
                options={"node_limit": branches, "mip_rel_gap": _RELATIVE_GAP},
            )
        bound = found.get("mip_dual_bound")
        return high if bound is None else min(high, _SLACK - bound)


@contextmanager
def _silenced() -> Iterator[None]:
    """Some releases of HiGHS print a line whatever they are told, which would spoil JSON."""
    if sys.stdout is not None:
        sys.stdout.flush()
    kept = os.dup(1)
    try:
        with open(os.devnull, "w") as nothing:
            os.dup2(nothing.fileno(), 1)
        yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)
