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


def run(workload: Workload, build: Path, preload: bool) -> Run:
    folder = prepare(workload, build)
    times = folder / "qsort_ns"
    times.write_text("")
    environment = os.environ | {
        "LC_ALL": "C.UTF-8", "QSORT_TIME_FILE": str(times),
        "LD_LIBRARY_PATH": f"{build}:{build}/bench",
        "LD_PRELOAD": "libqsort_timer.so" + (" libsnqsort.so" if preload else "")}
    began = time.perf_counter()
    done = subprocess.run(["sh", "-ec", workload.command], cwd=folder, env=environment,
                          stdin=subprocess.DEVNULL, capture_output=True, check=False)
    whole = time.perf_counter() - began
    if done.returncode or done.stderr:
        sys.exit(f"{workload.name} failed: {done.stderr.decode(errors='replace')}")
    return Run(done.stdout, sum(map(int, times.read_text().split())) / 1e6, whole * 1e3)


def compare(workload: Workload, build: Path, rounds: int) -> float:
    """Print the workload's row, and return its gain inside qsort."""
    pairs = [(run(workload, build, False), run(workload, build, True)) for _ in range(rounds)]
    if any(plain.output != ours.output for plain, ours in pairs):
        sys.exit(f"{workload.name}: the output differs under the preload")
    gain = median(plain.qsort_ms / ours.qsort_ms for plain, ours in pairs)
    print(f"| {workload.name} | identical | {median(plain.qsort_ms for plain, _ in pairs):.0f} "
          f"| {median(ours.qsort_ms for _, ours in pairs):.0f} | {gain:.2f} "
          f"| {median(plain.whole_ms for plain, _ in pairs):.0f} "
          f"| {median(ours.whole_ms for _, ours in pairs):.0f} "
          f"| {median(plain.whole_ms / ours.whole_ms for plain, ours in pairs):.2f} |", flush=True)
    return gain


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("names", nargs="*", help="workloads to run (default: all)")
    parser.add_argument("--rounds", type=int, default=7)
    arguments = parser.parse_intermixed_args()
    if unknown := set(arguments.names) - {workload.name for workload in WORKLOADS}:
        parser.error(f"no workload is called {', '.join(unknown)}")
    print("### Real programs\n\n| program | output | in glibc's qsort, ms | in ours, ms | gain "
          "| whole run, ms | preloaded, ms | gain |\n|---|---|--:|--:|--:|--:|--:|--:|")
    for inside, label in [(True, "keys inside"), (False, "keys elsewhere")]:
        gains = [compare(workload, arguments.build.resolve(), arguments.rounds)
                 for workload in WORKLOADS if workload.keys_inside == inside
                 and workload.name in (arguments.names or [workload.name])]
        if gains:
            print(f"| geometric mean, {label} | | | | {geometric_mean(gains):.2f} | | | |")
    print()


if __name__ == "__main__":
    main()
