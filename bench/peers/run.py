"""Runs one task of the comparison, named as module.function, in the current folder, and prints its verdict as JSON."""

import importlib
import json
import sys


def parse(argument):
    try:
        return float(argument)
    except ValueError:
        return argument


if __name__ == "__main__":
    module, task = sys.argv[1].split(".")
    print(json.dumps(getattr(importlib.import_module(module), task)(*map(parse, sys.argv[2:]))))
