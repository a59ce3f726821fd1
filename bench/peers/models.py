"""The peers of the models. Each task judges the answer in the file x against a lower bound found here."""

import math
import warnings

import numpy as np
import scipy.optimize
import scipy.sparse
import sklearn
from sklearn.svm import SVC, LinearSVC

from common import best_fair_run, ladder, matrix, off_simplex, run_r, tangent_bound, vector, verdict

warnings.simplefilter("ignore")
sklearn.set_config(assume_finite=True)


def maximum(value_and_gradient, start, bounds=None):
    """The highest point of a concave dual that L-BFGS-B can reach. Stopping short only weakens the bound."""
    options = {"ftol": 0, "gtol": 1e-12, "maxiter": 20000, "maxfun": 40000}
    return scipy.optimize.minimize(lambda point: tuple(-part for part in value_and_gradient(point)), start,
                                   jac=True, method="L-BFGS-B", bounds=bounds, options=options).x


def svm(tolerance, cost):
    q, labels, x = matrix("A"), vector("b"), vector("x")
    kernel = q * np.outer(labels, labels)

    def solve(setting):
        model = SVC(C=cost, kernel="precomputed", tol=setting).fit(kernel, labels)
        point = np.zeros(len(labels))
        point[model.support_] = abs(model.dual_coef_[0])
        return point

    def value(point):
        return point @ q @ point / 2 - point.sum()

    def least(slope):
        """By duality: the best multiplier of the equality makes some coordinate's slope zero."""
        return cost * max(np.minimum(0, slope + multiplier * labels).sum() for multiplier in -slope * labels)

    bound = tangent_bound(value, lambda point: q @ point - 1, least, solve(1e-8))
    peer = best_fair_run("LIBSVM", solve, ladder(-1, -6), lambda point: value(point) - bound, tolerance)
    return verdict(value(x) - bound, max(-x.min(), x.max() - cost, abs(labels @ x) / (x.sum() + 1)), peer)


def hinge(tolerance, radius):
    """liblinear solves the penalised form, and is judged on it, at the multiplier that the dual shows."""
    a, labels, x = scipy.sparse.csr_matrix(matrix("A")), np.where(vector("b") > 0, 1.0, -1.0), vector("x")
    signed, m = scipy.sparse.diags(labels) @ a, len(labels)

    def dual(shares):
        pull = signed.T @ shares
        length = np.linalg.norm(pull)
        return shares.sum() - radius * length, 1 - radius * (signed @ pull) / length

    def value(point):
        return np.maximum(0, 1 - signed @ point).mean()

    shares = maximum(dual, np.full(m, 0.5), [(0, 1)] * m)
    bound, penalty = dual(shares)[0] / m, np.linalg.norm(signed.T @ shares) / (radius * m)

    def solve(setting):
        model = LinearSVC(loss="hinge", dual=True, C=1 / (penalty * m), fit_intercept=False, tol=setting,
                          max_iter=10 ** 6, random_state=0)
        return model.fit(a, labels).coef_[0]

    def error(point):
        return value(point) + penalty * (point @ point - radius ** 2) / 2 - bound

    peer = best_fair_run("liblinear", solve, ladder(0, -6), error, tolerance)
    return verdict(value(x) - bound, np.linalg.norm(x) / radius - 1, peer)


def mixture(tolerance, _):
    a, x = matrix("A"), vector("x")

    def value(point):
        return -np.log(a @ point).sum()

    settings = [(1e-4, 1e-6), (1e-8, 1e-6), (1e-4, 0), (1e-8, 0)]
    present = run_r("mixsqp", likelihoods=a, samples=len(a), settings=settings)
    results = vector("r.runs").reshape(len(settings), -1) if present else []
    answers = [result[1:] / result[1:].sum() for result in results]
    bound = tangent_bound(value, lambda point: -(1 / (a @ point)) @ a, np.min, *answers)
    if not present:
        return {**verdict(value(x) - bound, off_simplex(x)), "note": "R with mixsqp is absent"}
    runs = [{"name": "mixsqp", "seconds": result[0], "error": value(answer) - bound}
            for result, answer in zip(results, answers)]
    fastest = min(runs, key=lambda run: (max(run["error"], tolerance), run["seconds"]))
    return verdict(value(x) - bound, off_simplex(x), fastest)


def factor_risk(_, cap):
    """The bound is the optimum under the sum alone, which has a closed form."""
    loadings, specific, linear, x = matrix("A"), vector("d"), vector("b"), vector("x")
    scaled = loadings / specific[:, None]
    core = np.eye(loadings.shape[1]) + loadings.T @ scaled

    def divide(side):
        return side / specific - scaled @ np.linalg.solve(core, scaled.T @ side)

    def value(point):
        return (np.sum((point @ loadings) ** 2) + specific @ point ** 2) / 2 + linear @ point

    free, spread = divide(-linear), divide(np.ones(len(x)))
    best = free + spread * (1 - free.sum()) / spread.sum()
    return verdict(value(x) - value(best), max(abs(x).max() - cap, abs(x.sum() - 1)))


def doubly_stochastic(*_):
    n = math.isqrt(len(vector("x")))
    target, x = vector("b").reshape(n, n), vector("x").reshape(n, n)

    def excess(point):
        return np.r_[point.sum(axis=1), point.sum(axis=0)] - 1

    def value(point):
        return np.sum((point - target) ** 2) / 2

    def dual(multipliers):
        point = np.maximum(0, target - multipliers[:n, None] - multipliers[n:])
        return value(point) + multipliers @ excess(point), excess(point)

    return verdict(value(x) - dual(maximum(dual, np.zeros(2 * n)))[0], max(-x.min(), abs(excess(x)).max()))
