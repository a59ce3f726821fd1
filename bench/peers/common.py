"""Arrays from the C# side, and the rules by which every peer is timed."""

import statistics
import time

import numpy as np
import scipy.sparse


def vector(name, dtype=np.float64):
    return np.fromfile(name, dtype=dtype)


def matrix(name):
    shape = tuple(vector(f"{name}.shape", np.int32))
    starts = vector(f"{name}.starts", np.int32)
    if starts.size == 0:
        return vector(name).reshape(shape)
    return scipy.sparse.csr_matrix((vector(name), vector(f"{name}.indices", np.int32), starts), shape=shape)


def timed(work, seconds=4.0):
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


def verdict(error, violation, *peers):
    return {"error": float(error), "violation": float(violation), "peers": peers}
