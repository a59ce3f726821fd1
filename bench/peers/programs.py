"""Quadratic programs: min x'Qx / 2 + c'x with low <= Ax <= high and lower <= x <= upper."""

import importlib.util

import numpy as np
import scipy.optimize
import scipy.sparse

from common import matrix, run_r, timed, vector


def violation(a, low, high, x):
    """The worst row's excess, over 1 plus the size of its terms at x."""
    image = a @ x
    return float(np.max(np.maximum(low - image, image - high) / (1 + abs(a) @ abs(x)), initial=0))


def with_bounds(a, low, high, lower, upper):
    return scipy.sparse.vstack([a, scipy.sparse.eye(a.shape[1])]).tocsr(), np.r_[low, lower], np.r_[high, upper]


def dual_bound(q, c, normals, sides, x):
    """A lower bound under normals @ x >= sides for a definite Q, by multipliers fitted to the rows that bind at x."""
    binding = normals @ x - sides <= 1e-8 * (1 + abs(sides))
    rows = normals[binding]
    multipliers = scipy.optimize.nnls(rows.T, q @ x + c, maxiter=100 * len(x))[0] if len(rows) else np.zeros(0)
    slope = c - rows.T @ multipliers
    return sides[binding] @ multipliers - slope @ np.linalg.solve(q, slope) / 2


def quadprog():
    """Judges our answers, which are x[way, step], and quadprog's. Rows of zeros are kept from quadprog."""
    q, linears, highs = matrix("Q"), matrix("c"), matrix("high")
    steps, n = linears.shape
    stacked = [with_bounds(scipy.sparse.csr_matrix(matrix("A")), vector("low"), high, vector("lower"), vector("upper"))
               for high in highs]
    rows, low, first_high = stacked[0]
    a = rows.toarray()
    used = a.any(axis=1)
    equal = used & (low == first_high)
    below, above = used & ~equal & np.isfinite(low), used & ~equal & np.isfinite(first_high)
    normals = np.r_[a[equal], a[below], -a[above]]
    sides = np.array([np.r_[low[equal], low[below], -high[above]] for _, _, high in stacked])
    present = run_r("quadprog", sizes=[n, steps, equal.sum()], q=q, a=normals.T, d=-linears.T, b=sides.T)
    runs = vector("r.runs").reshape(steps, -1) if present else np.full((steps, n + 2), np.nan)

    def judge(c, constraints, side, ours, run):
        def value(point):
            return point @ q @ point / 2 + c @ point

        answers = [*ours, run[2:]] if np.isfinite(run[0]) else ours
        both_ways = np.r_[normals, -a[equal]], np.r_[side, -low[equal]]
        bound = max(dual_bound(q, c, *both_ways, point) for point in answers)
        peers = [{"name": name, "seconds": seconds, "error": value(run[2:]) - bound}
                 for name, seconds in zip(("solve.QP", "solve.QP, factorized"), run) if np.isfinite(seconds)]
        return {"error": max(map(value, ours)) - bound, "violation": max(violation(*constraints, x) for x in ours),
                "peers": peers, "note": None if peers else "refused" if present else "R with quadprog is absent"}

    return list(map(judge, linears, stacked, sides, vector("x").reshape(-1, steps, n).swapaxes(0, 1), runs))


def reference_run(path):
    """The interior-point prototype multipliers.py, if it is on the path. Reading the file is not timed."""
    if not importlib.util.find_spec("multipliers"):
        return None
    prototype = importlib.import_module("multipliers")
    program = prototype.read_qps(path)

    def is_certified(x, duals):
        allowed = 1e-6 * max(1, abs(x @ program.q @ x / 2 + program.c @ x))
        return prototype.violation(program, x) < 1e-9 and abs(prototype.gap(program, x, duals)) < allowed

    certified, seconds = timed(lambda: any(is_certified(*step) for step in prototype.interior_points(program)), 0.1)
    return {"name": "multipliers.py", "seconds": seconds, "error": 0, "stopped": not certified}


def collection(path):
    """Our answer's value, with no constant, and its violation."""
    x = vector("x")
    constraints = with_bounds(matrix("A"), *map(vector, ("low", "high", "lower", "upper")))
    return {"value": x @ (matrix("Q") @ x) / 2 + vector("c") @ x, "violation": violation(*constraints, x),
            "peer": reference_run(path)}
