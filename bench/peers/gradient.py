"""The peers of the objectives that give only a gradient, and of softmax regression."""

import time
import warnings

import numpy as np
import scipy.optimize
import sklearn
from scipy.special import expit
from sklearn.linear_model import LogisticRegression

from common import best_fair_run, ladder, matrix, vector, verdict

warnings.simplefilter("ignore")
sklearn.set_config(assume_finite=True)

RIDGE, MOST_CALLS, MOST_SECONDS = 1e-4, 5000, 10


def multinomial():
    a, labels = matrix("A"), vector("b").astype(int)
    truth = np.eye(labels.max() + 1)[:, labels]

    def evaluate(x):
        scores = x.reshape(len(truth), -1) @ a.T
        scores -= scores.max(0)
        shares = np.exp(scores)
        sums = shares.sum(0)
        value = (np.log(sums).sum() - np.vdot(scores, truth)) / len(labels) + RIDGE * x @ x / 2
        return value, ((shares / sums - truth) @ a).ravel() / len(labels) + RIDGE * x

    return evaluate


def logistic():
    a = matrix("A") * np.where(vector("b") > 0, 1.0, -1.0)[:, None]

    def evaluate(x):
        margins = a @ x
        return np.logaddexp(0, -margins).mean(), -expit(-margins) @ a / len(a)

    return evaluate


def torsion():
    def evaluate(x):
        side = round(len(x) ** 0.5)
        u, load = np.pad(x.reshape(side, side), 1), 5 / (side + 1) ** 2
        product = (4 * u[1:-1, 1:-1] - u[2:, 1:-1] - u[:-2, 1:-1] - u[1:-1, 2:] - u[1:-1, :-2]).ravel()
        return x @ product / 2 - load * x.sum(), product - load

    return evaluate


def squares():
    a, b = matrix("A"), vector("b")

    def evaluate(x):
        residual = a @ x - b
        return residual @ residual / 2, a.T @ residual

    return evaluate


def denoising():
    signal = vector("b")

    def evaluate(x):
        gradient, jumps = x - signal, np.diff(x)
        sizes = np.sqrt(jumps * jumps + 1e-4)
        value, pulls = (gradient @ gradient + sizes.sum()) / 2, jumps / sizes / 2
        gradient[1:] += pulls
        gradient[:-1] -= pulls
        return value, gradient

    return evaluate


class Finished(Exception):
    pass


def box(kind, lower, upper, accuracy):
    """Runs L-BFGS-B until a gradient of its own proves the gap. Its clock stops while we look."""
    evaluate, ours, last = globals()[kind](), vector("x"), vector("last")
    value, (last_value, slope) = evaluate(ours)[0], evaluate(last)

    def gap(x, gradient):
        fall = gradient @ (x - np.where(gradient > 0, lower, upper))
        return min(fall, gradient @ gradient / (2 * RIDGE)) if kind == "multinomial" else fall

    run, bound, looking = {"calls": 0}, last_value - gap(last, slope), 0

    def watched(x):
        nonlocal bound, looking
        own, gradient = evaluate(x)
        paused = time.perf_counter()
        run.update(calls=run["calls"] + 1, seconds=paused - began - looking)
        bound, proven = max(bound, own - gap(x, gradient)), gap(x, gradient) <= accuracy * abs(own)
        for name, reached in ("Value", own <= value + accuracy * abs(value)), ("Proof", proven):
            if reached and f"callsTo{name}" not in run:
                run.update({f"callsTo{name}": run["calls"], f"secondsTo{name}": run["seconds"]})
        if proven or run["calls"] == MOST_CALLS or run["seconds"] > MOST_SECONDS:
            raise Finished
        looking += time.perf_counter() - paused
        return own, gradient

    bounds, start = scipy.optimize.Bounds(lower, upper), np.clip(np.zeros(len(ours)), lower, upper)
    began = time.perf_counter()
    try:
        scipy.optimize.minimize(watched, start, jac=True, method="L-BFGS-B", bounds=bounds, options={"ftol": 0, "gtol": 0})
    except Finished:
        pass
    return {**run, "error": float((value - bound) / abs(value))}


def softmax(accuracy):
    """The ridge makes the loss strongly convex, so any gradient gives a bound. The box does not bind."""
    a, labels, evaluate, ours = matrix("A"), vector("b"), multinomial(), vector("x")

    def fit(solver, tolerance, iterations=1000):
        model = LogisticRegression(C=1 / (RIDGE * len(a)), fit_intercept=False, solver=solver, tol=tolerance, max_iter=iterations)
        return model.fit(a, labels).coef_.ravel()

    bound = max(value - slope @ slope / (2 * RIDGE) for value, slope in map(evaluate, [ours, fit("newton-cg", 1e-9, 100)]))

    def error(x):
        return float(evaluate(x)[0] / bound - 1)

    runs = [best_fair_run(f"scikit-learn, {solver}", lambda tolerance: fit(solver, tolerance), ladder(-2, -7), error, accuracy)
            for solver in ("lbfgs", "newton-cg", "newton-cholesky")]
    return verdict(error(ours), max(abs(ours).max() - 100, 0), *runs)
