"""The peers among file readers."""

import math

import numpy as np
import scipy.io
from sklearn.datasets import load_svmlight_file

from common import timed, verdict

READERS = {
    "mtx": (f"SciPy {scipy.__version__} mmread", scipy.io.mmread),
    "libsvm": ("scikit-learn load_svmlight_file", lambda path: load_svmlight_file(path)[0]),
    "csv": ("NumPy loadtxt", lambda path: np.loadtxt(path, delimiter=",")),
}


def read(path, our_sum):
    name, reader = READERS[path.rsplit(".", 1)[1]]
    values, seconds = timed(lambda: reader(path))
    if not math.isclose(abs(values).sum(), our_sum, rel_tol=1e-10):
        raise ValueError(f"{name} read other values than Ucgs did")
    return verdict(0, 0, {"name": name, "seconds": seconds, "error": 0})
