#!/usr/bin/env python3
"""Print benchmark tables. A figure under a peer is its time over ours."""

from __future__ import annotations

import argparse
import os
import re
import subprocess
import sys
import time
from pathlib import Path
from statistics import geometric_mean, median

import only_sorts
from publish import DOCS, hardware, plot_bars, replace_section, table
from workloads import WORKLOADS

PAGE = DOCS / "benchmarks.md"
BEST_TIER: list[dict[str, str]] = [{}]
VECTOR_TIERS = [{"SNQSORT_ISA": "avx512"}, {"SNQSORT_ISA": "avx2", "XSS_DISABLE_AVX512": "1"}]
ALL_TIERS = VECTOR_TIERS + [{"SNQSORT_ISA": "portable"}]
VECTOR_PEERS = ["vqsort", "x86-simd-sort"]
WASTE = ["waste", "waste-merges"]
# The tables of bench/main.cpp, with the environment of each run.
TABLES: dict[str, list[dict[str, str]]] = {
    name: BEST_TIER for name in [
        "inside", "inside-patterns", "nan", "wrong-guesses", "traced", "text",
        "patterns", "trace-cost", "scratch", "cold", "long-text", "waste", "misleading",
        "beside-typed", "short-numbers", "short-others", "long", "median-filters",
        "many-comparators", "easy-keys"]} | {
    name: [{"SNQSORT_INFER": "0"}] for name in ["merges", "costly", "waste-merges"]} | {
    "typed": ALL_TIERS, "select": ALL_TIERS, "16-bits": VECTOR_TIERS, "records": ALL_TIERS,
    "typed-data": VECTOR_TIERS, "typed-hard": VECTOR_TIERS, "typed-patterns": VECTOR_TIERS,
    "parallel": ALL_TIERS, "family": BEST_TIER, "kernels": BEST_TIER}
SCRIPTS = ["programs", "survey", "neon"]
# The tables that the manual has: the peers shown for each length, or none for the summary alone.
PUBLISHED: dict[str, list[str]] = {
    "inside": ["glibc"], "inside-patterns": [], "nan": [],
    "traced": ["glibc"], "text": ["glibc"], "patterns": [],
    "trace-cost": ["SNQSORT_TRACE=0"], "merges": [], "costly": [], "cold": [], "wrong-guesses": [],
    "long-text": ["glibc"], "misleading": ["glibc"], "easy-keys": ["ns/element"],
    "beside-typed": ["typed"], "short-numbers": ["1.1.0"],
    "short-others": ["1.1.0"], "long": ["1.1.0"],
    "typed": VECTOR_PEERS, "select": VECTOR_PEERS, "typed-data": ["the better"],
    "typed-hard": ["the better", "1.1.0"], "typed-patterns": [],
    "16-bits": [], "records": [], "parallel": []}


def echoed(command: list[str], variables: dict[str, str]) -> str:
    """Run a command, and both show and return its output."""
    lines = []
    with subprocess.Popen(command, env=os.environ | variables, stdout=subprocess.PIPE,
                          text=True) as process:
        for line in process.stdout or []:
            print(line, end="", flush=True)
            lines.append(line)
    if process.returncode:
        sys.exit(process.returncode)
    return "".join(lines)


def startup(build: Path) -> str:
    def run_true(variables: dict[str, str]) -> float:
        began = time.perf_counter()
        os.waitpid(os.posix_spawn("/bin/true", ["true"], variables), 0)
        return 1e3 * (time.perf_counter() - began)

    libraries = {"ours": str(build / "libsnqsort.so"), "1.1.0": os.environ.get("SNQSORT_PREVIOUS")}
    preloads = {name: {"LD_PRELOAD": path} for name, path in libraries.items() if path}
    turns = [[run_true({}), *map(run_true, preloads.values())] for _ in range(2000)]
    return "### Starting /bin/true\n\n" + table(
        ["plain, ms", *(f"added by {name}, ms" for name in preloads)],
        [[f"{median(turn[0] for turn in turns):.2f}",
          *(f"{median(turn[i + 1] - turn[0] for turn in turns):.2f}"
            for i in range(len(preloads)))]])


PROCESSES = {"startup": startup, "only-sort": only_sorts.brief, "only-sort-huge": only_sorts.huge}
NAMES = [*SCRIPTS, *PROCESSES, *TABLES]


def collation_locale(build: Path) -> dict[str, str]:
    """Build en_US.UTF-8 in the build tree, so that the system's locales stay as they are."""
    locale = build / "bench" / "locales" / "en_US.UTF-8"
    if not locale.exists():
        locale.parent.mkdir(exist_ok=True)
        subprocess.run(["localedef", "-i", "en_US", "-f", "UTF-8", locale], check=True)
    return {"LOCPATH": str(locale.parent)}


def condensed(text: str, peers: list[str]) -> str:
    """For each table, a grid of some peers' ratios by length, and one line on every peer."""
    parts = []
    for block in text.split("### ")[1:]:
        title, _, *lines = block.strip().splitlines()
        heading, _, *rows, means, _ = ([cell.strip() for cell in line.split("|")[1:-1]]
                                       for line in lines)
        summary = []
        for column, peer in list(enumerate(heading))[3:]:
            if measured := [row for row in rows if row[column] != "-"]:
                worst = min(measured, key=lambda row: float(row[column]))
                summary.append(f"{peer} {means[column]}, least {worst[column]} "
                               f"({worst[0]}; n = {worst[1]})")
        parts.append(f"**{title}.** Geometric mean: {'; '.join(summary)}.\n")
        shown = [heading.index(peer) for peer in peers if peer in heading]
        if shown and means[shown[0]] != "-":
            grid: dict[str, dict[str, str]] = {}
            for row in rows:
                grid.setdefault(row[0], {})[row[1]] = " / ".join(row[column] for column in shown)
            corner = " / ".join(heading[column] for column in shown) + ", n ="
            parts.append(table([corner, *next(iter(grid.values()))],
                               [[name, *cells.values()] for name, cells in grid.items()]))
    return "\n".join(parts)


def waste_summary(text: str) -> str:
    """By length: the mean on random input and on all other shapes, and the cells that lose."""
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in text.splitlines()]
    cells = [(row[0], row[1], float(row[3])) for row in rows if row and row[1][:1].isdigit()]
    lines = []
    for length in dict.fromkeys(n for _, n, _ in cells):
        ratios = {name: ratio for name, n, ratio in cells if n == length}
        means = [geometric_mean(ratio for name, ratio in ratios.items()
                                if name.endswith(": random") == wanted) for wanted in (True, False)]
        worst = min(ratios, key=ratios.__getitem__)
        lines.append([length, *(f"{mean:.2f}" for mean in means),
                      f"{sum(ratio < 0.95 for ratio in ratios.values())} of {len(ratios)}",
                      f"{ratios[worst]:.2f} ({worst})"])
    return table(["n", "random", "other shapes", "cells under 0.95", "least"], lines)


def runs_here(variables: dict[str, str], build: Path) -> bool:
    """Whether the CPU has the tier that the variables ask for."""
    tier = subprocess.run([build / "bench" / "tables", "tier"], env=os.environ | variables,
                          check=True, capture_output=True, text=True).stdout.strip()
    return variables.get("SNQSORT_ISA", tier) == tier


def measure(name: str, build: Path) -> str:
    if name in SCRIPTS:
        return echoed([sys.executable, "-B", str(Path(__file__).with_name(f"{name}.py")),
                       str(build)], {})
    if name in PROCESSES:
        print(text := PROCESSES[name](build))
        return text
    shared = {"SNQSORT_LIBRARY": str(build / "libsnqsort.so")}
    if name in ["costly", "text", *WASTE]:
        shared |= collation_locale(build)
    return "".join(echoed([str(build / "bench" / "tables"), name], variables | shared)
                   for variables in TABLES[name] if runs_here(variables, build))


def plot_programs(text: str) -> None:
    rows = [line.strip("| ").split(" | ") for line in text.splitlines()]
    names = {workload.name for workload in WORKLOADS}
    programs = sorted((row for row in rows if row[0] in names), key=lambda row: -float(row[2]))
    plot_bars("programs", "speed, as a multiple of that with glibc's qsort",
              {title: {row[0].replace("_", " "): float(row[column]) for row in programs}
               for title, column in [("inside qsort", 2), ("whole run", 5)]})


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("build", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(NAMES))
    parser.add_argument("--peers", metavar="PREFIX",  # ./dev acts on it
                        help="as --peers=PREFIX: where Highway and x86-simd-sort are installed")
    parser.add_argument("--write", action="store_true", help="update docs/benchmarks.md")
    arguments = parser.parse_intermixed_args()
    if unknown := set(arguments.names) - set(NAMES):
        parser.error(f"no table is called {', '.join(unknown)}")
    for name in arguments.names or NAMES:
        text = measure(name, arguments.build.resolve())
        if arguments.write and f"<!-- {name} -->" in PAGE.read_text():
            plain = re.sub(r"^### .*\n\n", "", text, flags=re.M)
            plain = waste_summary(text) if name in WASTE else plain
            replace_section(PAGE, name,
                            condensed(text, PUBLISHED[name]) if name in PUBLISHED else plain)
            replace_section(PAGE, "hardware", hardware())
        if arguments.write and name == "programs":
            plot_programs(text)


if __name__ == "__main__":
    main()
