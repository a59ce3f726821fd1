"""Clarabel's own time on a job of the reference models.py, if that and CVXPY are present."""

import importlib.util
import os
from pathlib import Path


def clarabel(name):
    """At its default accuracy, on one thread. CVXPY's work of stating the program is not timed."""
    path = Path(os.environ["PYTHONPATH"], "models.py")
    if not (path.exists() and importlib.util.find_spec("cvxpy") and importlib.util.find_spec("clarabel")):
        return None
    from common import timed

    spec = importlib.util.spec_from_file_location("reference_models", path)
    reference = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(reference)
    cost, rules = getattr(reference, name)()
    problem = reference.cp.Problem(reference.cp.Minimize(cost), rules)
    data, chain, _ = problem.get_problem_data("CLARABEL", solver_opts={})
    _, seconds = timed(lambda: chain.solve_via_data(problem, data, solver_opts={"max_threads": 1}), 1.0)
    return {"name": "Clarabel", "seconds": seconds, "error": 0}
