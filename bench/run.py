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
    return float(next(row for row in rows if row.startswith(row_start)).split("|")[column + 1])


def plot_headline() -> None:
    sorts = [("ints", "guessed", "int"), ("doubles", "guessed", "double"),
             ("16-byte records", "guessed", "16-byte record"),
             ("pointers to ints", "generic", "pointer to int"),
             ("pointers to strings", "generic", "pointer to string")]
    programs = ["jq_sort", "ministat", "datamash_median", "datamash_groups", "gnuplot_stats",
                "make_sort", "datamash_unique", "objdump_d", "zstd_cover", "vim_sort"]
    plot_bars("headline", "speed inside qsort, as a multiple of glibc's",
              [(f"1,000,000 {label}", cell(section, f"| {row} | 1,000,000 |", 3), 0)
               for label, section, row in sorts]
              + [(name.replace("_", " "), cell("programs", f"| {name} |", 4), 2)
                 for name in programs])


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
            replace_section(PAGE, name, text)
    if arguments.write:
        replace_section(PAGE, "hardware", hardware())
        plot_headline()


if __name__ == "__main__":
    main()
