"""Arrays from the C# side, and the rules by which every peer is timed."""

import json
import shutil
import statistics
import subprocess
import time
from pathlib import Path

import numpy as np
import scipy.sparse

PACKAGE_ABSENT = 3


def vector(name, dtype=np.float64):
    return np.fromfile(name, dtype=dtype)


def matrix(name):
    shape = tuple(vector(f"{name}.shape", np.int32))
    starts = vector(f"{name}.starts", np.int32)
    if starts.size == 0:
        return vector(name).reshape(shape)
    return scipy.sparse.csr_matrix((vector(name), vector(f"{name}.indices", np.int32), starts), shape=shape)


def timed(work, seconds=2.0):
    """The last result and the median time of at least three runs, or of one if that is slow."""
    times = []
    while not times or (sum(times) < 5 and (len(times) < 3 or sum(times) < seconds)):
        began = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - began)
    return result, statistics.median(times)


def best_fair_run(name, solve, settings, error, tolerance):
    """Times a peer at the first, loosest, of its settings that is accurate enough, or else at the last."""
    settings = list(settings)
    setting = next((one for one in settings[:-1] if error(solve(one)) <= tolerance), settings[-1])
    answer, seconds = timed(lambda: solve(setting))
    return {"name": name, "seconds": seconds, "error": error(answer)}


def ladder(loosest, tightest):
    """Tolerances in steps of half a decade."""
    return np.logspace(loosest, tightest, 2 * (loosest - tightest) + 1)


def paper_run(error):
    """Method.Paper has run on the C# side, and is judged here like any peer."""
    return {**json.loads(Path("paper.json").read_text()), "error": error(vector("paper"))}


def run_r(package, **arrays):
    """Runs the package's script on the arrays, and says whether R and the package were there."""
    if not shutil.which("Rscript"):
        return False
    for name, values in arrays.items():
        np.asarray(values, dtype=np.float64).ravel(order="F").tofile(f"r.{name}")
    here = Path(__file__).parent
    process = subprocess.run(["Rscript", here / "run.R", package, here], stdout=subprocess.DEVNULL)
    if process.returncode == PACKAGE_ABSENT:
        return False
    process.check_returncode()
    return True


def off_simplex(x):
    return max(-x.min(), abs(x.sum() - 1))


def tangent_bound(value, gradient, least, *others):
    """The best of the bounds from tangents. Any point gives a true one, so it does not matter who chose the points."""
    def bound(point):
        slope = gradient(point)
        return value(point) - slope @ point + least(slope)

    return max(map(bound, [vector("x"), vector("tight"), *others]))


def verdict(error, violation, *peers):
    return {"error": float(error), "violation": float(violation), "peers": peers}
