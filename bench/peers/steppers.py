"""Peers on a stream of programs, each by its own clock.

run(tolerance, warm) yields each step's point, or None if it has none, and its time with no set-up.
first(tolerance) gives the times of the set-up, and of that with the first solve.
"""

import time

import numpy as np
import scipy.sparse as sparse

from conic import clarabel_data, clarabel_settings


class Daqp:
    """Its Python interface keeps no workspace. A step's time is its solve alone: taking in the new costs and sides,
    and factoring the working set of a warm start, fall under its set-up, which favours it."""

    ACTIVE, AT_LOWER, EQUALITY, INFEASIBLE, NO_BOUND = 1, 2, 5, -1, 1e30

    def __init__(self, steps):
        self.steps, self.q, self.a = steps, steps[0].q.toarray(), steps[0].a.toarray()
        self.has_bounds = np.isfinite(np.r_[steps[0].lower, steps[0].upper]).any()

    def solve(self, step, tolerance, multipliers=None):
        import daqp

        low, high = step.low, step.high
        if self.has_bounds:
            low, high = np.r_[step.lower, low], np.r_[step.upper, high]
        active = 0 if multipliers is None else self.ACTIVE * (multipliers != 0) + self.AT_LOWER * (multipliers < 0)
        sense = np.where(low == high, self.EQUALITY, active).astype(np.intc)
        low, high = (np.clip(side, -self.NO_BOUND, self.NO_BOUND) for side in (low, high))
        x, _, flag, info = daqp.solve(self.q, step.c.copy(), self.a, high, low, sense, primal_tol=tolerance)
        return None if flag == self.INFEASIBLE else np.array(x), info

    def run(self, tolerance, warm):
        multipliers = None
        for step in self.steps:
            x, info = self.solve(step, tolerance, multipliers)
            multipliers = np.array(info["lam"]) if warm and x is not None else None
            yield x, info["solve_time"]

    def first(self, tolerance):
        _, info = self.solve(self.steps[0], tolerance)
        return info["setup_time"], info["setup_time"] + info["solve_time"]


class Osqp:
    def __init__(self, steps):
        rows, low, high = steps[0].stacked()
        kept = np.isfinite(low) | np.isfinite(high)
        self.q, self.a = sparse.triu(steps[0].q).tocsc(), rows[kept].tocsc()
        self.steps = [{"q": step.c, "l": step.stacked()[1][kept], "u": step.stacked()[2][kept]} for step in steps]

    def open(self, tolerance, warm):
        import osqp

        solver = osqp.OSQP()
        solver.setup(P=self.q, A=self.a, **self.steps[0], verbose=False, eps_abs=tolerance, eps_rel=tolerance,
                     warm_starting=warm, max_iter=20000)
        return solver, solver.solve(raise_error=False).info

    def run(self, tolerance, warm):
        solver, _ = self.open(tolerance, warm)
        for step in self.steps:
            solver.update(**step)
            result = solver.solve(raise_error=False)
            info = result.info
            yield None if "infeasible" in info.status else result.x.copy(), info.update_time + info.solve_time

    def first(self, tolerance):
        _, info = self.open(tolerance, False)
        return info.setup_time, info.setup_time + info.solve_time


class Clarabel:
    """It has no warm start. Its clock does not part a solve from the set-up, so a step is timed from Python, on a
    solver that is already built."""

    def __init__(self, steps):
        self.steps = [clarabel_data(step) for step in steps]

    def solve(self, data, tolerance):
        import clarabel

        solver = clarabel.DefaultSolver(*data, clarabel_settings(tolerance))
        began = time.perf_counter()
        solution = solver.solve()
        return solution, min(time.perf_counter() - began, solution.solve_time)

    def run(self, tolerance, _):
        for solution, seconds in (self.solve(data, tolerance) for data in self.steps):
            yield None if "PrimalInfeasible" in str(solution.status) else np.array(solution.x), seconds

    def first(self, tolerance):
        solution, seconds = self.solve(self.steps[0], tolerance)
        return solution.solve_time - seconds, solution.solve_time


STEPPERS = {"DAQP": Daqp, "OSQP": Osqp, "Clarabel": Clarabel}
