#!/usr/bin/env python3
"""Time bromwich against other tools, side by side, and check that their answers agree.

Builds the release binary, installs the peers in a virtual environment under target/, and prints a Markdown table.
Exits with 1 if a ratio is under its target, and with 2 if an answer is wrong or a step fails.

To add a transform, add a `Workload`. To add a tool, subclass `Peer` and add it to `PEERS`.
"""

import argparse
import importlib
import json
import os
import resource
import subprocess
import sys
import time
import venv
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from types import ModuleType
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / "target" / "peers"

DIGITS = 10
FIRST_TIME, LAST_TIME, POINTS = Fraction("0.5"), Fraction(10), 1_000_000
# The positions of the times that peers are given: evenly spread, with both ends.
SAMPLE = tuple(k * (POINTS - 1) // 499 for k in range(500))


class BenchmarkError(Exception):
    """An answer is wrong or a step failed, so the times mean nothing."""


@dataclass(frozen=True)
class Workload:
    """A transform to invert at every time."""

    name: str
    transform: str
    # The same in Python, given s and a module that has the elementary functions.
    function: Callable[[Any, ModuleType], Any]
    # The sum of the inverse over all times.
    total: float


WORKLOADS = (
    Workload(
        name="rational",
        transform="6/(s*(s + 1)*(s + 2)*(s + 3))",
        function=lambda s, _: 6 / (s * (s + 1) * (s + 2) * (s + 3)),
        total=858735.109471953,
    ),
    Workload(
        name="diffusion",
        transform="exp(-sqrt(s))/s",
        function=lambda s, math: math.exp(-math.sqrt(s)) / s,
        total=718605.1838279106,
    ),
    Workload(
        name="queue",
        transform="0.25/(s - 0.75*(1 - 1/sqrt(1 + 2*s)))",
        function=lambda s, math: 0.25 / (s - 0.75 * (1 - 1 / math.sqrt(1 + 2 * s))),
        total=657604.8335052065,
    ),
)


@dataclass(frozen=True)
class Run:
    """The CPU time that one point took, and the values at the sampled times."""

    seconds: float
    values: Sequence[float]


class Peer(ABC):
    """A tool to compare with."""

    name: str
    # What pip must install.
    requirements: tuple[str, ...]
    # How many times faster bromwich must be.
    target: float
    # The largest relative difference that counts as agreement.
    tolerance: float

    @abstractmethod
    def run(self, workload: Workload, times: Sequence[Fraction]) -> Run:
        """Invert the transform at each time, on one thread."""


class Mpmath(Peer):
    """`invertlaplace` with its default method, on gmpy2."""

    name = "mpmath"
    requirements = ("mpmath==1.4.1", "gmpy2==2.3.2")
    target = 100
    # Each side may be off by a unit of the last digit.
    tolerance = 2 * 10.0**-DIGITS

    def run(self, workload: Workload, times: Sequence[Fraction]) -> Run:
        mpmath = importlib.import_module("mpmath")
        if mpmath.libmp.BACKEND != "gmpy":
            raise BenchmarkError("mpmath is not using gmpy2, so it would be slower than it can be")
        points = [float(t) for t in times]
        with mpmath.workdps(DIGITS):
            start = time.process_time()
            values = [mpmath.invertlaplace(lambda s: workload.function(s, mpmath), t) for t in points]
            seconds = time.process_time() - start
        return Run(seconds / len(points), [float(value) for value in values])


PEERS: tuple[Peer, ...] = (Mpmath(),)


def output_of(*command: str | Path) -> str:
    """Run a command in the repository, and return what it prints."""
    done = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=False)
    if done.returncode != 0:
        last_line = done.stdout.strip().rpartition("\n")[-1]
        raise BenchmarkError(f"{Path(command[0]).name} exited with {done.returncode}\n{last_line[:500]}".strip())
    return done.stdout


def children_cpu_time() -> float:
    """User and system time of all child processes that have ended."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


@dataclass(frozen=True)
class Bromwich:
    """The release binary, on one thread."""

    binary: Path

    @classmethod
    def build(cls) -> "Bromwich":
        """Build it as `cargo install` would."""
        log = output_of("cargo", "build", "--release", "--locked", "--message-format=json-render-diagnostics")
        executables = (json.loads(line).get("executable") for line in log.splitlines())
        return cls(Path(next(filter(None, executables))))

    def evaluate(self, workload: Workload, statement: str) -> list[float]:
        """Invert at every time, and return the numbers that a statement makes of those `values`. All must be met."""
        script = (
            f"times = linspace({FIRST_TIME}, {LAST_TIME}, {POINTS})\n"
            f"values = invert({workload.transform}, times)\n"
            f"{statement}"
        )
        result = json.loads(output_of(self.binary, "--threads=1", f"--digits={DIGITS}", "--format=json", "-e", script))
        numbers = result.get("items", [result])
        if not all(number["met"] for number in numbers):
            raise BenchmarkError(f"{workload.name}: a result of bromwich is not met")
        return [float(number["value"]) for number in numbers]

    def seconds(self, workload: Workload) -> float:
        """The CPU time of a whole process that sums the values, divided by their number."""
        start = children_cpu_time()
        (total,) = self.evaluate(workload, "sum(values)")
        seconds = children_cpu_time() - start
        if not relative_difference(total, workload.total) <= 10.0**-DIGITS:
            raise BenchmarkError(f"{workload.name}: the sum is {total}, and should be {workload.total}")
        return seconds / POINTS

    def sample(self, workload: Workload) -> list[float]:
        """The values at the sampled times, picked from a run over all of them."""
        return self.evaluate(workload, f"[values[k + 1] for k in {list(SAMPLE)}]")


@dataclass(frozen=True)
class Comparison:
    """One row of the table. Times are in seconds a point."""

    workload: Workload
    peer: Peer
    our_time: float
    peer_time: float
    difference: float

    @property
    def ratio(self) -> float:
        """How many times faster bromwich is."""
        return self.peer_time / self.our_time


def relative_difference(value: float, reference: float) -> float:
    """How far a value is from a reference that is not 0, as a share of that."""
    return abs(value - reference) / abs(reference)


def compare(bromwich: Bromwich, workload: Workload, peer: Peer, rounds: int) -> Comparison:
    """Keep the best time of each side. They take turns, so that a change of load falls on both."""
    times = [FIRST_TIME + (LAST_TIME - FIRST_TIME) * k / (POINTS - 1) for k in SAMPLE]
    our_times, peer_runs = [], []
    for _ in range(rounds):
        our_times.append(bromwich.seconds(workload))
        peer_runs.append(peer.run(workload, times))
    best = min(peer_runs, key=lambda run: run.seconds)

    differences = []
    for t, ours, theirs in zip(times, bromwich.sample(workload), best.values, strict=True):
        differences.append(relative_difference(theirs, ours))
        if not differences[-1] <= peer.tolerance:
            raise BenchmarkError(f"{workload.name} at t = {float(t)}: bromwich has {ours}, {peer.name} {theirs}")
    return Comparison(workload, peer, min(our_times), best.seconds, max(differences))


def table(comparisons: Sequence[Comparison]) -> Iterator[str]:
    """One line for each comparison, under a header."""
    header = ("Workload", "Peer", "bromwich, ns a point", "Peer, ns a point", "Ratio", "Target", "Largest difference")
    rows = [
        (
            row.workload.name,
            row.peer.name,
            f"{row.our_time * 1e9:,.0f}",
            f"{row.peer_time * 1e9:,.0f}",
            f"{row.ratio:,.1f}" if row.ratio < 100 else f"{row.ratio:,.0f}",
            f"{row.peer.target:g}",
            f"{row.difference:.0e}",
        )
        for row in comparisons
    ]
    return aligned(header, rows)


def aligned(header: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """The lines of a Markdown table, with its columns aligned."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    rule = tuple("-" * (width - 1) + ":" for width in widths)
    for cells in (header, rule, *rows):
        yield "| " + " | ".join(cell.rjust(width) for cell, width in zip(cells, widths, strict=True)) + " |"


def enter_environment(requirements: Sequence[str]) -> None:
    """Install the peers, and start this program again where it can import them."""
    if Path(sys.prefix).resolve() == ENVIRONMENT.resolve():
        return
    python = ENVIRONMENT / "bin" / "python"
    venv.create(ENVIRONMENT, with_pip=not python.with_name("pip").exists(), symlinks=True)
    output_of(python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *requirements)
    os.execv(python, [str(python), *sys.argv])


def main() -> int:
    """Run every comparison, and return the exit code."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--rounds", type=int, default=5, metavar="N", help="keep the best of N runs (default: 5)")
    rounds = parser.parse_args().rounds
    if rounds < 1:
        parser.error("--rounds must be at least 1")

    try:
        enter_environment([requirement for peer in PEERS for requirement in peer.requirements])
        bromwich = Bromwich.build()
        comparisons = [compare(bromwich, workload, peer, rounds) for peer in PEERS for workload in WORKLOADS]
    except (BenchmarkError, OSError, subprocess.CalledProcessError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2

    print(*table(comparisons), sep="\n")
    missed = [row for row in comparisons if row.ratio < row.peer.target]
    for row in missed:
        print(f"{row.workload.name}: not {row.peer.target:g} times faster than {row.peer.name}", file=sys.stderr)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
