"""The peers among solvers. Each task judges the answer in the file x against a lower bound found here."""

import importlib.util
import math
import warnings

import numpy as np
import scipy.optimize
import scipy.sparse
import scipy.special
from sklearn.linear_model import Lasso, LogisticRegression

from common import best_fair_run, ladder, matrix, off_simplex, paper_run, tangent_bound, vector, verdict

warnings.simplefilter("ignore")


def portfolio(tolerance, _):
    q, x = matrix("A"), vector("x")
    n = len(x)
    # The tangent at the least point of the face that holds x. Any point gives a true bound.
    face, tight = x > 0, np.zeros(n)
    tight[face] = np.linalg.solve(q[np.ix_(face, face)], np.ones(face.sum()))
    bound = max((q @ point).min() - point @ q @ point / 2 for point in (x, tight / tight.sum()))

    def error(point):
        return point @ q @ point / 2 - bound

    if not importlib.util.find_spec("daqp"):
        return {**verdict(error(x), off_simplex(x)), "note": "DAQP is absent"}
    import daqp

    sense = np.r_[np.zeros(n), 5].astype(np.intc)
    arguments = (q, np.zeros(n), np.ones((1, n)), np.r_[np.full(n, 1e30), 1], np.r_[np.zeros(n), 1])

    def solve(violation):
        return np.array(daqp.solve(*arguments, sense.copy(), primal_tol=violation)[0])

    return verdict(error(x), off_simplex(x), best_fair_run("DAQP", solve, ladder(-6, -12), error, tolerance))


def on_l1_ball(name, value, gradient, fit, tightest, tolerance, radius):
    """The peer solves the penalised form, and is judged on it, at the multiplier that our answer shows."""
    x = vector("x")
    penalty = abs(gradient(x)).max()
    tight = fit(penalty, tightest)
    bound = value(tight) - gradient(tight) @ tight - radius * abs(gradient(tight)).max()

    def penalised(point):
        return value(point) + penalty * abs(point).sum()

    least = min(penalised(tight), penalised(x))
    peer = best_fair_run(name, lambda setting: fit(penalty, setting), ladder(-1, -9), lambda point: penalised(point) - least, tolerance)
    return verdict(value(x) - bound, abs(x).sum() / radius - 1, peer)


def logistic(tolerance, radius):
    a, b = matrix("A"), vector("b")

    def fit(penalty, setting):
        model = LogisticRegression(penalty="l1", C=1 / (penalty * len(b)), solver="liblinear", fit_intercept=False,
                                   tol=setting, max_iter=1000, random_state=0)
        return model.fit(a, b).coef_[0]

    return on_l1_ball("liblinear", lambda x: np.logaddexp(0, -b * (a @ x)).mean(),
                      lambda x: a.T @ (-b * scipy.special.expit(-b * (a @ x))) / len(b), fit, 1e-8, tolerance, radius)


def lasso(tolerance, radius):
    a, b = np.asfortranarray(matrix("A")), vector("b")

    def fit(penalty, setting):
        return Lasso(penalty / len(b), fit_intercept=False, tol=setting, copy_X=False).fit(a, b, check_input=False).coef_

    return on_l1_ball("scikit-learn Lasso", lambda x: np.sum((a @ x - b) ** 2) / 2, lambda x: a.T @ (a @ x - b), fit, 1e-15, tolerance, radius)


def bounded(tolerance, radius):
    a, b, x = matrix("A").toarray(), vector("b"), vector("x")

    def solver(method):
        return lambda setting: scipy.optimize.lsq_linear(a, b, (-radius, radius), method, setting, max_iter=10000).x

    def value(point):
        return np.sum((a @ point - b) ** 2) / 2

    tight = solver("bvls")(1e-14)
    gradient = a.T @ (a @ tight - b)
    bound = value(tight) - gradient @ tight - radius * abs(gradient).sum()
    peers = (best_fair_run(f"SciPy {method.upper()}", solver(method), [1e-4, 1e-6, 1e-8, 1e-12], lambda point: value(point) - bound, tolerance)
             for method in ("bvls", "trf"))
    return verdict(value(x) - bound, abs(x).max() / radius - 1, *peers)


def fastest_highs(program, to_point, value, tolerance):
    """The optimum of a linear program, and the run of whichever HiGHS method is faster on it."""
    optimum = scipy.optimize.linprog(**program).fun
    runs = [best_fair_run(f"HiGHS {label}", lambda method: to_point(scipy.optimize.linprog(**program, method=method).x), [method],
                          lambda point: value(point) - optimum, tolerance)
            for label, method in (("simplex", "highs-ds"), ("interior point", "highs-ipm"))]
    return optimum, min(runs, key=lambda run: run["seconds"])


def max_norm(tolerance, _):
    a, b, x = matrix("A"), vector("b"), vector("x")
    m, n = a.shape
    program = dict(c=np.r_[np.zeros(n), 1], A_ub=np.c_[np.r_[a, -a], -np.ones(2 * m)], b_ub=np.r_[b, -b], A_eq=[np.r_[np.ones(n), 0]], b_eq=[1])

    def value(point):
        return abs(a @ point - b).max()

    optimum, highs = fastest_highs(program, lambda solution: solution[:n], value, tolerance)
    return verdict(value(x) - optimum, off_simplex(x), highs, paper_run(lambda point: value(point) - optimum))


def one_norm(tolerance, radius):
    a, b, x = matrix("A"), vector("b"), vector("x")
    m, n = a.shape
    slack = scipy.sparse.eye(m)
    program = dict(c=np.r_[np.zeros(2 * n), np.ones(2 * m)], A_eq=scipy.sparse.hstack([a, -a, slack, -slack]), b_eq=b,
                   A_ub=[np.r_[np.ones(2 * n), np.zeros(2 * m)]], b_ub=[radius])

    def value(point):
        return abs(a @ point - b).sum()

    optimum, highs = fastest_highs(program, lambda solution: solution[:n] - solution[n:2 * n], value, tolerance)
    return verdict(value(x) - optimum, abs(x).sum() / radius - 1, highs)


def beside_paper(value, gradient, least, violation):
    bound = tangent_bound(value, gradient, least)
    return verdict(value(vector("x")) - bound, violation, paper_run(lambda point: value(point) - bound))


def hull(*_):
    a, b, points, x = matrix("A"), vector("b"), matrix("V"), vector("x")
    weights, distance = scipy.optimize.nnls(np.r_[points.T, np.ones((1, len(points)))], np.r_[x, 1])

    def value(point):
        return np.linalg.norm(a @ point - b)

    return beside_paper(value, lambda point: a.T @ (a @ point - b) / value(point),
                        lambda slope: (points @ slope).min(), max(distance, off_simplex(weights)))


def spectrahedron(*_):
    anchors = matrix("A")
    n = math.isqrt(anchors.shape[1])
    x = vector("x").reshape(n, n)

    def distances(point):
        return np.linalg.norm(point - anchors, axis=1)

    def least(slope):
        square = slope.reshape(n, n)
        return np.linalg.eigvalsh(square + square.T)[0] / 2

    return beside_paper(lambda point: distances(point).sum(), lambda point: 1 / distances(point) @ (point - anchors),
                        least, max(abs(x - x.T).max(), off_simplex(np.linalg.eigvalsh(x))))
