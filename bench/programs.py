#!/usr/bin/env python3
"""Run real programs with and without the preload. Fails if any output differs."""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from random import Random
from statistics import geometric_mean, median

from workloads import WORKLOADS, Workload


@dataclass
class Run:
    output: bytes
    qsort_ms: float
    whole_ms: float


def prepare(workload: Workload, build: Path) -> Path:
    folder = build / "bench" / "inputs" / workload.name
    if not (folder / "ready").exists():
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in workload.inputs(Random(1)):
            (folder / name).write_text(text, encoding="ascii")
        (folder / "ready").touch()
    return folder


def run(workload: Workload, build: Path, library: str = "", **variables: str) -> Run:
    folder = prepare(workload, build)
    times = folder / "qsort_ns"
    times.write_text("")
    environment = os.environ | variables | {
        "LC_ALL": "C.UTF-8", "QSORT_TIME_FILE": str(times),
        "LD_PRELOAD": f"{build}/bench/libqsort_timer.so {library}"}
    began = time.perf_counter()
    done = subprocess.run(["sh", "-ec", workload.command], cwd=folder, env=environment,
                          stdin=subprocess.DEVNULL, capture_output=True, check=False)
    whole = time.perf_counter() - began
    if done.returncode or done.stderr:
        sys.exit(f"{workload.name} failed: {done.stderr.decode(errors='replace')}")
    return Run(done.stdout, sum(map(int, times.read_text().split())) / 1e6, whole * 1e3)


def compare(workload: Workload, build: Path, rounds: int) -> list[float]:
    """Print the workload's row. Return the gains inside qsort: ours, 1.1.0's, the merges'."""
    ours, release = str(build / "libsnqsort.so"), os.environ.get("SNQSORT_PREVIOUS", "")
    turns = [(run(workload, build), run(workload, build, ours), run(workload, build, release),
              run(workload, build, ours, SNQSORT_INFER="0")) for _ in range(rounds)]
    if any(other.output != plain.output for plain, *others in turns for other in others):
        sys.exit(f"{workload.name}: the output differs under the preload")
    gains = [median(turn[0].qsort_ms / turn[i].qsort_ms for turn in turns) for i in (1, 2, 3)]
    print(f"| {workload.name} | {median(turn[0].qsort_ms for turn in turns):.0f} | {cells(gains)} "
          f"| {median(turn[0].whole_ms / turn[1].whole_ms for turn in turns):.2f} |", flush=True)
    return gains


def cells(gains: list[float]) -> str:
    shown = [f"{gain:.2f}" for gain in gains]
    if "SNQSORT_PREVIOUS" not in os.environ:
        shown[1] = "-"
    return " | ".join(shown)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("names", nargs="*", help="workloads to run (default: all)")
    parser.add_argument("--rounds", type=int, default=7)
    arguments = parser.parse_intermixed_args()
    if unknown := set(arguments.names) - {workload.name for workload in WORKLOADS}:
        parser.error(f"no workload is called {', '.join(unknown)}")
    print("### Real programs\n\n| program | in glibc's qsort, ms | gain there | 1.1.0's gain "
          "| the merges alone | gain of the whole run |\n|---|--:|--:|--:|--:|--:|")
    for group in dict.fromkeys(workload.group for workload in WORKLOADS):
        gains = [compare(workload, arguments.build.resolve(), arguments.rounds)
                 for workload in WORKLOADS if workload.group == group
                 and workload.name in (arguments.names or [workload.name])]
        if len(gains) > 1:
            means = [geometric_mean(column) for column in zip(*gains)]
            print(f"| geometric mean, {group} | | {cells(means)} | |")
    print()


if __name__ == "__main__":
    main()
