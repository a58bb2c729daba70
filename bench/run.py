#!/usr/bin/env python3
"""Print benchmark tables. A figure under a peer is its time over ours."""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
import time
from pathlib import Path
from statistics import median

from publish import DOCS, hardware, plot_bars, replace_section, table
from workloads import WORKLOADS

PAGE = DOCS / "benchmarks.md"
VECTOR_TIERS = [{"SNQSORT_ISA": "avx2"}, {"SNQSORT_ISA": "avx512"}]
# The tables of bench/main.cpp, with the environment of each run.
TABLES: dict[str, list[dict[str, str]]] = {
    "guessed": [{}], "wrong-guesses": [{}], "scratch": [{}],
    "generic": [{}], "generic-patterns": [{}], "costly": [{}], "calls": [{}],
    "sizes": [{"SNQSORT_INFER": "0"}], "scaling": [{}], "cold": [{}],
    "typed": VECTOR_TIERS + [{"SNQSORT_ISA": "portable"}],
    "typed-patterns": VECTOR_TIERS[:1], "family": VECTOR_TIERS[:1], "kernels": VECTOR_TIERS[:1],
}
SIDEWAYS = ["guessed", "wrong-guesses", "typed-patterns", "scaling"]
NAMES = ["programs", "startup", *TABLES]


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

    preload = {"LD_PRELOAD": str(build / "libsnqsort.so")}
    pairs = [(run_true({}), run_true(preload)) for _ in range(2000)]
    return "### Starting /bin/true\n\n" + table(["plain, ms", "added by the preload, ms"], [[
        f"{median(plain for plain, _ in pairs):.2f}",
        f"{median(ours - plain for plain, ours in pairs):.2f}"]])


def collation_locale(build: Path) -> dict[str, str]:
    """Build en_US.UTF-8 in the build tree, so that the system's locales stay as they are."""
    locale = build / "bench" / "locales" / "en_US.UTF-8"
    if not locale.exists():
        locale.parent.mkdir(exist_ok=True)
        subprocess.run(["localedef", "-i", "en_US", "-f", "UTF-8", locale], check=True)
    return {"LOCPATH": str(locale.parent)}


def by_length(text: str) -> str:
    """Turn a long table with one peer on its side: a column for each length."""
    title, _, heading, _, *lines, mean = text.strip().splitlines()
    rows: dict[str, dict[str, str]] = {}
    for name, n, ns, ratio in (line.strip("| ").split(" | ") for line in lines):
        rows.setdefault(name, {})[n] = f"{ratio} ({ns})"
    lengths = list(dict.fromkeys(n for row in rows.values() for n in row))
    return (f"{title}\n\nThe ratio for {heading.split('|')[-2].strip()}, and our ns/element in "
            f"brackets. Geometric mean: {mean.split('|')[-2].strip()}.\n\n"
            + table(["n =", *lengths],
                    [[name] + [row.get(n, "-") for n in lengths] for name, row in rows.items()]))


def measure(name: str, build: Path) -> str:
    if name == "programs":
        return echoed([sys.executable, "-B", str(Path(__file__).with_name("programs.py")),
                       str(build)], {})
    if name == "startup":
        print(text := startup(build))
        return text
    locale = collation_locale(build) if name == "costly" else {}
    return "".join(echoed([str(build / "bench" / "tables"), name], variables | locale)
                   for variables in TABLES[name])


def cell(section: str, row_start: str, column: int) -> float:
    rows = PAGE.read_text().partition(f"<!-- {section} -->")[2].splitlines()
    cells = next(row for row in rows if row.startswith(row_start)).strip("| ").split(" | ")
    return float(cells[column].split()[0])


def plot_headline() -> None:
    sorts = [(f"{name}s", cell("guessed", f"| {name} |", -1))
             for name in ["int", "double", "16-byte record"]]
    sorts += [(f"pointers to {name}s", cell("generic", f"| pointer to {name} | 1,000,000 |", 3))
              for name in ["int", "string"]]
    gains = {workload.name: cell("programs", f"| {workload.name} |", 4) for workload in WORKLOADS}
    plot_bars("headline", "speed inside qsort, as a multiple of glibc's",
              [(f"1,000,000 {label}", ratio, 0) for label, ratio in sorts]
              + [(name.replace("_", " "), gains[name], 2)
                 for name in sorted(gains, key=lambda name: -gains[name])])


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("build", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(NAMES))
    parser.add_argument("--write", action="store_true", help="update docs/benchmarks.md")
    arguments = parser.parse_intermixed_args()
    if unknown := set(arguments.names) - set(NAMES):
        parser.error(f"no table is called {', '.join(unknown)}")
    for name in arguments.names or NAMES:
        text = measure(name, arguments.build.resolve())
        if arguments.write:
            replace_section(PAGE, name, by_length(text) if name in SIDEWAYS else text)
    if arguments.write:
        replace_section(PAGE, "hardware", hardware())
        plot_headline()


if __name__ == "__main__":
    main()
