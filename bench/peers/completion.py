"""Times the NumPy reference for matrix completion on the ratings in the current folder, and prints JSON."""

import contextlib
import io
import json
import sys

import low_rank
from common import matrix, timed


def run(observed, radius, tolerance):
    """The reference prints its figures as names and numbers in turn."""
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        low_rank.complete(observed, radius, tolerance)
    words = printed.getvalue().split()
    return dict(zip(words[0:8:2], map(json.loads, words[1:8:2])))


if __name__ == "__main__":
    ratings = matrix("ratings")
    figures, seconds = timed(lambda: run(ratings, *map(float, sys.argv[1:])))
    print(json.dumps({**figures, "seconds": seconds}))
