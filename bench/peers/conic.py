"""A program as the C# side writes it, in the form that each solver takes, and the judge of any point's feasibility."""

import time
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sparse

from common import matrix, vector

SECOND_ORDER, ROTATED, EXPONENTIAL, POWER = range(4)
NO_BOUND, TIME_LIMIT = 1e20, 30.0


@dataclass
class Program:
    """min x'Qx / 2 + c'x + constant with low <= Ax <= high, lower <= x <= upper, and Gx + h in the cones."""

    q: sparse.csr_matrix
    c: np.ndarray
    a: sparse.csr_matrix
    low: np.ndarray
    high: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    g: sparse.csr_matrix
    h: np.ndarray
    cones: np.ndarray
    constant: float

    @staticmethod
    def read():
        q, a, g = (sparse.csr_matrix(matrix(name)) for name in "QAG")
        q = q if q.shape[0] else sparse.csr_matrix((q.shape[1],) * 2)
        sides = map(vector, ("low", "high", "lower", "upper"))
        return Program(q, vector("c"), a, *sides, g, vector("h"), vector("cones").reshape(-1, 3), vector("constant")[0])

    def value(self, x):
        return float(x @ (self.q @ x) / 2 + self.c @ x + self.constant)

    def stacked(self):
        """The rows with the bounds below them, and their sides."""
        rows = sparse.vstack([self.a, sparse.eye(len(self.c))]).tocsr()
        low, high = np.r_[self.low, self.lower], np.r_[self.high, self.upper]
        return rows, np.where(low > -NO_BOUND, low, -np.inf), np.where(high < NO_BOUND, high, np.inf)

    def violation(self, x):
        """The worst excess of a row, a bound or a cone, over 1 plus the size of its terms at x."""
        rows, low, high = self.stacked()
        worst = np.max(np.maximum(low - rows @ x, rows @ x - high) / (1 + abs(rows) @ abs(x)))
        slack, terms, first = self.g @ x + self.h, abs(self.g) @ abs(x) + abs(self.h), 0
        for kind, size, exponent in self.cones:
            own = slice(first, first := first + int(size))
            worst = max(worst, outside(kind, slack[own], exponent) / (1 + terms[own].sum()))
        return float(max(worst, 0))


def outside(kind, s, exponent):
    """A bound on the distance from a cone."""
    if kind == SECOND_ORDER:
        return np.linalg.norm(s[1:]) - s[0]
    if kind == ROTATED:
        return np.linalg.norm(np.r_[(s[0] - s[1]) / 2 ** 0.5, s[2:]]) - (s[0] + s[1]) / 2 ** 0.5
    if kind == POWER:
        return max(-s[0], -s[1], abs(s[2]) - max(s[0], 0) ** exponent * max(s[1], 0) ** (1 - exponent))
    on_face = max(s[0], abs(s[1]), -s[2])
    if s[1] <= 0:
        return on_face
    return min(on_face, s[1] * np.exp(min(s[0] / s[1], 600)) - s[2], s[0] - s[1] * np.log(s[2] / s[1]) if s[2] > 0 else np.inf)


def clarabel_data(program):
    """P, q, A, b and the cones."""
    import clarabel

    rows, low, high = program.stacked()
    equal = low == high
    above, below = np.isfinite(high) & ~equal, np.isfinite(low) & ~equal
    cones = [clarabel.ZeroConeT(int(equal.sum())), clarabel.NonnegativeConeT(int(above.sum() + below.sum()))]
    turn, first = sparse.eye(len(program.h), format="lil"), 0
    for kind, size, exponent in program.cones:
        if kind == ROTATED:
            turn[first:first + 2, first:first + 2] = np.array([[1, 1], [1, -1]]) / 2 ** 0.5
        cones.append(clarabel.ExponentialConeT() if kind == EXPONENTIAL else clarabel.PowerConeT(exponent) if kind == POWER
                     else clarabel.SecondOrderConeT(int(size)))
        first += int(size)
    a = sparse.vstack([rows[equal], rows[above], -rows[below], -(turn.tocsr() @ program.g)]).tocsc()
    b = np.r_[high[equal], high[above], -low[below], turn.tocsr() @ program.h]
    return sparse.triu(program.q).tocsc(), program.c, a, b, cones


def clarabel_settings(tolerance):
    import clarabel

    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads, settings.time_limit = False, 1, TIME_LIMIT
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = tolerance
    return settings


def clarabel_solver(program):
    """A function of the tolerance that sets up and solves. It gives the point, or None if there is none, and the time."""
    import clarabel

    data = clarabel_data(program)

    def solve(tolerance):
        solution = clarabel.DefaultSolver(*data, clarabel_settings(tolerance)).solve()
        # Its own clock covers set-up and the solve, and leaves out Python's conversions.
        return None if "PrimalInfeasible" in str(solution.status) else np.array(solution.x), solution.solve_time

    return solve


def highs_solver(program, presolve="on"):
    """The same for HiGHS's interior-point method, with no crossover."""
    import highspy

    model, columns = highspy.HighsLp(), program.a.tocsc()
    model.num_row_, model.num_col_ = columns.shape
    model.col_cost_, model.col_lower_, model.col_upper_ = program.c, program.lower, program.upper
    model.row_lower_, model.row_upper_ = program.low, program.high
    model.a_matrix_.start_, model.a_matrix_.index_, model.a_matrix_.value_ = columns.indptr, columns.indices, columns.data

    def solve(tolerance):
        highs = highspy.Highs()
        options = dict(output_flag=False, solver="ipm", run_crossover="off", threads=1, time_limit=TIME_LIMIT,
                       presolve=presolve, ipm_optimality_tolerance=tolerance)
        options |= {f"{side}_feasibility_tolerance": max(tolerance, 1e-10) for side in ("primal", "dual")}
        for name, value in options.items():
            highs.setOptionValue(name, value)
        began = time.perf_counter()
        highs.passModel(model)
        highs.run()
        seconds, is_empty = time.perf_counter() - began, highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible
        return None if is_empty else np.array(highs.getSolution().col_value), seconds

    return solve
