"""The races on constrained programs. Each peer is timed at the loosest of its settings that is accurate enough."""

import dataclasses
import statistics

import numpy as np

from common import vector
from conic import Program, clarabel_solver, highs_solver
from steppers import STEPPERS

ACCURACY = 1e-6
LOOSER, TIGHTER = (1e-5, 1e-4, 1e-3), (1e-7, 1e-8, 1e-9, 1e-10, 1e-12)

# Seconds after which the search for a setting tries no further one, and for which a setting is then timed.
SEARCH, SAMPLING = 12, 0.3


def judge(program, x, optima, floor):
    """x is None for the verdict that there is no point, and such a program's optimum is infinite."""
    if x is None or np.isinf(optima[0]):
        return {"error": float(x is not None or np.isfinite(optima[0])), "violation": 0.0}
    error = min(abs(program.value(x) - optimum) / max(floor, abs(optimum)) for optimum in optima)
    return {"error": float(np.nan_to_num(error, nan=1)), "violation": float(np.nan_to_num(program.violation(x), nan=1))}


def true_optimum(program):
    """Clarabel's, at its tightest."""
    x, _ = clarabel_solver(program)(1e-12)
    return np.inf if x is None else program.value(x)


def fair_run(run, allowed=ACCURACY):
    """run(tolerance) gives a judgement and an array of times. Returns the setting, and the median of each time."""
    runs = {}

    def is_accurate(tolerance):
        found, _ = runs[tolerance] = run(tolerance)
        return found["error"] <= allowed and found["violation"] <= ACCURACY

    chosen, accurate = ACCURACY, is_accurate(ACCURACY)
    for tolerance in LOOSER if accurate else TIGHTER:
        if sum(np.sum(times) for _, times in runs.values()) > SEARCH and len(runs) > 1:
            break
        if is_accurate(tolerance):
            chosen, accurate = tolerance, True
            if tolerance in TIGHTER:
                break
        elif accurate:
            break

    found, times = runs[chosen]
    samples = [times]
    while len(samples) < 200 and np.sum(samples) < (SAMPLING if len(samples) >= 3 else 4 * SAMPLING):
        samples.append(run(chosen)[1])
    return {"tolerance": chosen, "accurate": accurate, **found}, np.quantile(samples, 0.5, axis=0, method="lower")


def program(peer, optimum, floor, doubt):
    """Set-up and one solve."""
    problem, x = Program.read(), vector("x")
    optima = [true_optimum(problem) if np.isnan(optimum) else optimum]
    ours = judge(problem, x if x.size else None, optima, floor)

    # Where the known optimum is itself less accurate than the race, our value within its doubt counts as right too.
    if doubt > ACCURACY and x.size and ours["error"] <= doubt:
        optima.append(problem.value(x))

    def race(solve):
        def run(tolerance):
            point, seconds = solve(tolerance)
            return judge(problem, point, optima, floor), seconds

        return fair_run(run, ACCURACY + (doubt if doubt < ACCURACY else 0))

    setting, seconds = race({"Clarabel": clarabel_solver, "HiGHS": highs_solver}[peer](problem))

    # With no crossover, undoing HiGHS's presolve can give a wrong point.
    if peer == "HiGHS" and not setting["accurate"]:
        plain, plain_seconds = race(highs_solver(problem, presolve="off"))
        if plain["accurate"]:
            setting, seconds = {**plain, "note": ", no presolve"}, plain_seconds
    return {"ours": ours, "seconds": float(seconds), "setting": setting}


def stream(peer, floor):
    """Steps that differ in their costs and sides. Our points are x[way, step], cold and then warm, or NaN."""
    first = Program.read()
    linears = vector("linears").reshape(-1, len(first.c))
    lows, highs = (vector(name).reshape(len(linears), -1) for name in ("lows", "highs"))
    steps = [dataclasses.replace(first, c=c, low=low, high=high) for c, low, high in zip(linears, lows, highs)]
    optima = [true_optimum(step) for step in steps]
    stepper, ways = STEPPERS[peer](steps), []

    def judge_all(points):
        return [judge(step, x, [optimum], floor) for step, x, optimum in zip(steps, points, optima)]

    for warm, ours in enumerate(vector("x").reshape(-1, *linears.shape)):
        def run(tolerance):
            points, times = zip(*stepper.run(tolerance, bool(warm)))
            found = judge_all(points)
            return {key: max(one[key] for one in found) for key in ("error", "violation")}, np.array(times)

        setting, seconds = fair_run(run)
        nominal = np.median([[step[1] for step in stepper.run(ACCURACY, bool(warm))] for _ in range(5)], axis=0)
        found = judge_all(None if np.isnan(x[0]) else x for x in ours)
        ways.append({"ours": found, "seconds": list(seconds), "nominal": list(nominal), "setting": setting})

    set_up, whole = map(statistics.median, zip(*(stepper.first(ways[0]["setting"]["tolerance"]) for _ in range(25))))
    return {"empty": [bool(np.isinf(optimum)) for optimum in optima], "ways": ways, "setUp": set_up, "firstSolve": whole}
