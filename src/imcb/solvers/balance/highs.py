"""Linear and integer programs over seed sets, solved by HiGHS.

HiGHS runs silently on a thread of its own, so that the caller stays open to Ctrl-C. Its presolve
is switched off, because some releases have then reported a bound below the optimum (SciPy's issues
18907 and 24141).
"""

import math
import time
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from imcb.solvers.matroid import Matroid

_SLACK = 1e-5  # Added to a bound, as a share of `Program.highest`. HiGHS's tolerance is 1e-6.
_RELATIVE_GAP = 0.003  # Branching ends once its bound is this close to a solution.
_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "presolve": "off",
    "threads": 1,
    # These heuristics solve smaller integer programs, which use presolve and ignore interrupts.
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    # Strong branching takes seconds for each node of these dense programs.
    "mip_pscost_minreliable": 0,
}
_STATUS = highspy.HighsModelStatus
_BOUND_HOLDS = (_STATUS.kOptimal, _STATUS.kSolutionLimit, _STATUS.kTimeLimit)


class Relaxed(NamedTuple):
    x: np.ndarray  # The fraction of each node that is a seed.
    multipliers: np.ndarray  # For each row.


class Branched(NamedTuple):
    bound: float
    seeds: np.ndarray | None  # The best that were found, which need not fill the budgets.


class Program(NamedTuple):
    """Maximise t over feasible seeds x, where `slope · t ≤ spare + rows @ x` and t ≤ `highest`.

    `rows` has a column for every node. Some feasible seeds must meet all rows at t = 0.
    """

    rows: sparse.csr_array
    spare: np.ndarray
    slope: np.ndarray
    matroid: Matroid
    highest: float

    def solve_relaxation(self, nodes: np.ndarray, deadline: float) -> Relaxed | None:
        """Solve for fractional seeds among `nodes`. Return None if HiGHS did not finish."""
        solver = _run(self._model(nodes, integer=False), deadline)
        if solver.getModelStatus() != _STATUS.kOptimal:
            return None
        solution, x = solver.getSolution(), np.zeros(self.rows.shape[1])
        x[nodes] = solution.col_value[: len(nodes)]
        duals = np.array(solution.row_dual[: len(self.spare)])
        return Relaxed(x, np.maximum(-duals, 0) / self._row_units())

    def branch(self, nodes: np.ndarray, branches: int, deadline: float) -> Branched:
        """Bound t for whole seeds among `nodes`, by visiting at most `branches` tree nodes."""
        model = self._model(nodes, integer=True)
        solver = _run(model, deadline, mip_max_nodes=branches, mip_rel_gap=_RELATIVE_GAP)
        share, solution = _SLACK - solver.getInfo().mip_dual_bound, solver.getSolution()
        if solver.getModelStatus() not in _BOUND_HOLDS or not 0 <= share <= 1:
            share = 1
        x = np.array(solution.col_value[: len(nodes)])
        return Branched(share * self.highest, nodes[x > 0.5] if solution.value_valid else None)

    def _row_units(self) -> np.ndarray:
        """HiGHS's tolerances are absolute, so each row is divided by the size of its terms."""
        units = np.maximum(self.slope * self.highest, np.abs(self.spare))
        return np.where(units > 0, units, 1)

    def _model(self, nodes: np.ndarray, *, integer: bool) -> highspy.HighsLp:
        """The first variables are x, and the last is t as a share of `highest`, to be maximised."""
        places, most = self.matroid.inequalities(nodes)
        count, units = places.shape[1], self._row_units()
        gains = sparse.diags_array(1 / units) @ self.rows[:, nodes]
        gains.resize(len(units), count)
        slopes = sparse.csr_array((self.slope * self.highest / units)[:, None])
        matrix = sparse.block_array([[-gains, slopes], [places, None]], format="csc")

        model = highspy.HighsLp()
        model.num_row_, model.num_col_ = matrix.shape
        model.col_cost_ = np.append(np.zeros(count), -1)
        # The relaxation leaves t free, so that the rows' multipliers account for all of it.
        model.col_lower_ = np.append(np.zeros(count), 0 if integer else -math.inf)
        model.col_upper_ = np.append(np.ones(count), 1 if integer else math.inf)
        model.row_lower_ = np.full(matrix.shape[0], -math.inf)
        model.row_upper_ = np.concatenate([self.spare / units, most])
        model.a_matrix_.start_, model.a_matrix_.index_ = matrix.indptr, matrix.indices
        model.a_matrix_.value_ = matrix.data
        if integer:
            kinds, others = highspy.HighsVarType, model.num_col_ - len(nodes)
            model.integrality_ = [kinds.kInteger] * len(nodes) + [kinds.kContinuous] * others
        return model


def _run(model: highspy.HighsLp, deadline: float, **options: Any) -> highspy.Highs:
    """Solve until the deadline at most, and return the solver for its results."""
    solver, abandoned = highspy.Highs(), Event()
    seconds = max(deadline - time.monotonic(), 0.0)
    for name, value in (_OPTIONS | options | {"time_limit": seconds}).items():
        if solver.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS {solver.version()} refuses the option {name}")
    solver.passModel(model)
    for poll in (solver.cbSimplexInterrupt, solver.cbMipInterrupt):
        poll.subscribe(lambda event: event.interrupt(abandoned.is_set()))
    with ThreadPoolExecutor(1) as pool:
        try:
            pool.submit(solver.run).result()
        finally:
            abandoned.set()
    return solver
