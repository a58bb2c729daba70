"""Times the only sort of a new process, which finds no page touched and no proof remembered."""

from __future__ import annotations

import os
import subprocess
from pathlib import Path
from statistics import median

from publish import table

KINDS = ["numbers", "16-byte records", "48-byte records", "pointers", "strings"]


def race(build: Path, kind: str, n: int, rounds: int) -> tuple[list[float], float]:
    """The median nanoseconds of ours, glibc and 1.1.0, and our scratch in bytes an element."""
    def run(library: str) -> list[int]:
        output = subprocess.check_output([build / "bench" / "only_sort", kind, str(n)],
                                         env={"LD_PRELOAD": library})
        return [int(figure) for figure in output.split()]

    libraries = [str(build / "libsnqsort.so"), "", *filter(None, [os.getenv("SNQSORT_PREVIOUS")])]
    turns = [[run(library) for library in libraries] for _ in range(rounds)]
    return ([median(turn[i][0] for turn in turns) for i in range(len(libraries))],
            median(turn[0][1] for turn in turns) / n)


def brief(build: Path) -> str:
    lengths = [10, 100, 1000, 10_000]
    return "### The only sort of a process\n\n" + table(
        ["µs: ours / glibc / 1.1.0, n =", *(f"{n:,}" for n in lengths)],
        [[kind, *(" / ".join(f"{ns / 1e3:.0f}" for ns in race(build, kind, n, 101)[0])
                  for n in lengths)] for kind in KINDS])


def huge(build: Path) -> str:
    rows = []
    for kind in KINDS[1:]:
        (million, *_), _ = race(build, kind, 1_000_000, 7)
        (ours, *peers), scratch = race(build, kind, 10_000_000, 3)
        ratios = [f"{peer / ours:.2f}" for peer in peers] + ["-"]
        rows.append([kind, f"{ours / 1e6:.0f}", *ratios[:2], f"{ours / million:.1f}",
                     f"{scratch:.1f}"])
    return "### The only sort of a process, of ten million\n\n" + table(
        ["input", "ms", "glibc", "1.1.0", "times the cost of one million",
         "scratch touched, bytes an element"], rows)
