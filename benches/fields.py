#!/usr/bin/env python3
"""Time transforms from working fields against mpmath's invertlaplace at 15 digits.

Exits with 1 if a row is slower than mpmath, or their geometric mean is not ten times faster, and with 2 if a value of
bromwich is wrong or a step fails.
"""

import argparse
import re
import statistics
import sys
from pathlib import Path

from harness.field_cases import CASES, FieldCase
from harness.process import BenchmarkError, exit_with, repeats, run
from harness.programs import Bromwich, add_binary_option, numbers, python_with
from harness.table import duration, figure, print_table

HEADER = ("Transform", "Times", "bromwich", "mpmath", "Ratio", "mpmath's worst error")
LEAST_RATIO = 1
LEAST_MEAN = 10
CALLS = 10


def worst_error(values: list[float], case: FieldCase) -> float:
    """Relative, but for a value of 0."""
    return max(abs(value - truth) / (abs(truth) or 1) for value, truth in zip(values, case.truths, strict=True))


def by_mpmath(case: FieldCase) -> tuple[float, list[float]]:
    """The CPU time of a call, and its values. There are none if it takes too long."""
    python, program = python_with("mpmath==1.4.1", "gmpy2==2.3.2"), Path(__file__).parent / "harness" / "run_fields.py"
    seconds, *values = map(float, run(python, program, case.name).output.split())
    return seconds, values


def by_bromwich(bromwich: Bromwich, case: FieldCase, rounds: int) -> float:
    """The CPU time of a call: what further calls add to a script. Each analyses its transform anew."""
    if worst_error([float(value) for value in numbers(bromwich.run(case.script(1)))], case) > 1e-10:
        raise BenchmarkError(f"{case.name}: bromwich is wrong")
    once, often = (
        min(bromwich.run(case.script(calls), "--threads=1").cpu for _ in repeats(rounds, patience=5))
        for calls in (1, 1 + CALLS)
    )
    return (often - once) / CALLS


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--only", metavar="REGEX", default="", help="run the rows whose name matches")
    parser.add_argument("--rounds", type=int, default=5, metavar="N", help="keep the best of N runs (default: 5)")
    add_binary_option(parser, "--bin", "bromwich")
    options = parser.parse_args()
    cases = [case for case in CASES if re.search(options.only, case.name)]
    if not cases or options.rounds < 1:
        parser.error("no row is left to run")
    rows, ratios = [], []
    for case in cases:
        print(case.name, file=sys.stderr)
        ours = by_bromwich(Bromwich(options.bin), case, options.rounds)
        theirs, values = by_mpmath(case)
        if not values:
            rows.append((case.name, str(len(case.times)), duration(ours), f"over {duration(theirs)}", "", ""))
            continue
        ratios.append(theirs / ours)
        error = worst_error(values, case)
        cells = (duration(ours), duration(theirs), figure(ratios[-1]), f"{error:.0e}" if error else "0")
        rows.append((case.name, str(len(case.times)), *cells))
    print_table(HEADER, rows)
    if not ratios:
        return 0
    mean = statistics.geometric_mean(ratios)
    print(f"\nThe geometric mean of the ratios is {figure(mean)}, and the least is {figure(min(ratios))}.")
    return 1 if min(ratios) < LEAST_RATIO or mean < LEAST_MEAN else 0


if __name__ == "__main__":
    exit_with(main)
