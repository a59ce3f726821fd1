"""Runs one task of the comparison in the current folder, and prints its verdict as JSON."""

import json
import sys

import files
import solves

if __name__ == "__main__":
    task, *arguments = sys.argv[1:]
    verdict = files.read(*arguments) if task == "read" else getattr(solves, task)(*map(float, arguments))
    print(json.dumps(verdict))
