"""The nearest correlation matrix: judges ours, and times the NumPy reference and R's nearPD."""

import importlib.util

import numpy as np

from common import matrix, run_r, timed, vector, verdict


def judge(target, near):
    """The relative error of a matrix, against the dual function at the multipliers that a good one implies."""
    shift = ((near - target) * near).sum(1)
    kept = np.maximum(np.linalg.eigvalsh(target + np.diag(shift)), 0)
    bound = (np.sum(target**2) - kept @ kept) / 2 + shift.sum()
    return lambda x: np.sum((x - target) ** 2) / 2 / bound - 1


def near_pd(target, setting):
    if not run_r("Matrix", settings=[len(target), setting], target=target):
        return None
    return vector("r.answer").reshape(target.shape), vector("r.seconds")[0]


def fair_setting(target, tolerance):
    """The loosest conv.tol that gets a corner of the matrix within the tolerance of nearPD's own best."""
    corner = target[:50, :50]
    error = judge(corner, near_pd(corner, 1e-10)[0])
    least = error(near_pd(corner, 1e-10)[0])
    return next((one for one in (1e-4, 1e-5, 1e-6) if error(near_pd(corner, one)[0]) <= least + tolerance), 1e-7)


def nearest(tolerance):
    target = matrix("target")
    x = vector("x").reshape(target.shape)
    error, peers = judge(target, x), []
    if importlib.util.find_spec("semidefinite"):
        import semidefinite

        (value, bound, _), seconds = timed(lambda: semidefinite.nearest_correlation(target))
        peers.append({"name": "reference", "seconds": seconds, "error": value / bound - 1})
    if near_pd(np.eye(2), 1e-7):
        answer, seconds = near_pd(target, fair_setting(target, tolerance))
        peers.append({"name": "nearPD", "seconds": seconds, "error": error(answer)})
    return verdict(error(x), max(np.abs(np.diag(x) - 1).max(), -np.linalg.eigvalsh(x)[0]), *peers)
