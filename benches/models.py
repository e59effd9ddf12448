#!/usr/bin/env python3
"""Time large models, against Storm where it can do the same, and print a Markdown table.

Builds the release binary and installs Storm under target/. Each run is a process of its own, from text to answer.
Exits with 1 if a limit is passed, and with 2 if an answer is wrong or a step fails.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from peers import (
    BenchmarkError,
    Bromwich,
    aligned,
    enter_environment,
    relative_difference,
)

MEGABYTE = 2**20

# Four pools of 31 machines, each with one repairer: 32^4 states.
POOLS = """
model pools(earning, kept) {
  places a = 31, b = 31, c = 31, d = 31
  a -> rate 0.10*a
  b -> rate 0.15*b
  c -> rate 0.20*c
  d -> rate 0.25*d
  -> a rate 1 + b/31 when a < 31
  -> b rate 2 + c/31 when b < 31
  -> c rate 3 + d/31 when c < 31
  -> d rate 4 + a/31 when d < 31
  reward if(earning == 1, min(a, b, c, d), min(a + b, c + d)/10)
  keep kept
}
"""

# The queue M/D/1/K.
QUEUE = """
model queue(K) {
  places n
  -> n rate 0.8 when n < K
  n -> after Det(1)
}
"""

POOLS_FOR_STORM = """
ctmc
module pools
  a : [0..31] init 31; b : [0..31] init 31; c : [0..31] init 31; d : [0..31] init 31;
  [] a > 0 -> 0.10*a : (a' = a - 1);  [] a < 31 -> 1 + b/31 : (a' = a + 1);
  [] b > 0 -> 0.15*b : (b' = b - 1);  [] b < 31 -> 2 + c/31 : (b' = b + 1);
  [] c > 0 -> 0.20*c : (c' = c - 1);  [] c < 31 -> 3 + d/31 : (c' = c + 1);
  [] d > 0 -> 0.25*d : (d' = d - 1);  [] d < 31 -> 4 + a/31 : (d' = d + 1);
endmodule
rewards true : min(a, b, c, d); endrewards
"""

STORM = """
import sys, stormpy
stormpy.developer.set_from_exploded_string(["--timebounded:precision", "1e-9"])
environment = stormpy.developer.EnvironmentBuilder.build_environment()
program = stormpy.parse_prism_program(sys.argv[1], prism_compatibility=True)
queries = stormpy.parse_properties("R=? [C<=20]", program)
model = stormpy.build_model(program, queries)
result = stormpy.model_checking(model, queries[0], only_initial_states=True, environment=environment)
print(result.get_value(model.initial_states[0]))
"""


@dataclass(frozen=True)
class Cost:
    """Wall time, and the peak of resident memory."""

    seconds: float
    megabytes: float


@dataclass(frozen=True)
class Job:
    """A script whose results must all be met, within a limit."""

    name: str
    script: str
    limit: Cost


JOBS = (
    Job("three moments with loss", POOLS + "moment(accumulated(pools(1, 0.8), 20), 1:3)", Cost(60, 2048)),
    Job(
        "mean and variance of a completion time",
        POOLS + "C = completion(pools(2, 1), 5); mean(C); variance(C, digits=7)",
        Cost(60, 2048),
    ),
    Job("M/D/1/3 at t = 10", QUEUE + "transient(queue(3), n, 10)", Cost(0.05, 256)),
    Job("M/D/1/1000 in steady state", QUEUE + "steady(queue(1000), n)", Cost(1, 256)),
    Job("M/D/1/1000 at t = 10", QUEUE + "transient(queue(1000), n, 10)", Cost(10, 256)),
)


def measured(*command: str | Path) -> tuple[str, Cost]:
    """Run a command, and return what it prints and what it cost."""
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise BenchmarkError(f"{Path(command[0]).name} exited with {os.waitstatus_to_exitcode(status)}\n{output[-500:]}")
    return output, Cost(time.perf_counter() - start, usage.ru_maxrss * 1024 / MEGABYTE)


def against_storm(bromwich: Bromwich) -> tuple[Cost, Cost]:
    """The cost of the mean reward of the pools, and Storm's."""
    script = POOLS + "mean(accumulated(pools(1, 1), 20), digits=9)"
    answer, ours = measured(bromwich.binary, "--format=json", "-e", script)
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder) / "pools.prism"
        program.write_text(POOLS_FOR_STORM)
        printed, theirs = measured(sys.executable, "-c", STORM, program)
    value, reference = float(json.loads(answer)["value"]), float(printed.split()[-1])
    if not relative_difference(value, reference) <= 2e-9:
        raise BenchmarkError(f"bromwich has {value}, and Storm {reference}")
    return ours, theirs


def main() -> int:
    """Run every job, and return the exit code."""
    argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter).parse_args()
    try:
        enter_environment(["stormpy==2.0.0"])
        bromwich = Bromwich.build()
        rows = [("mean reward; the limit is Storm's run", *against_storm(bromwich))]
        rows += [(job.name, measured(bromwich.binary, "-e", job.script)[1], job.limit) for job in JOBS]
    except (BenchmarkError, OSError, subprocess.CalledProcessError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2

    cells = [
        (name, f"{cost.seconds:.3g}", f"{limit.seconds:.3g}", f"{cost.megabytes:.0f}", f"{limit.megabytes:.0f}")
        for name, cost, limit in rows
    ]
    print(*aligned(("Job", "Seconds", "Limit", "MB", "Limit"), cells), sep="\n")
    return int(any(cost.seconds > limit.seconds or cost.megabytes > limit.megabytes for _, cost, limit in rows))


if __name__ == "__main__":
    sys.exit(main())
