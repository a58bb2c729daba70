"""Plant one-line faults in a copy of src/, one at a time, and list those that no test sees."""

import argparse
import json
import random
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Iterator, NamedTuple

WORK = Path("build-mutate")
TREE, BUILD = WORK / "tree", WORK / "build"
SWAPS = {" < ": " <= ", " <= ": " < ", " > ": " >= ", " >= ": " > ", " == ": " != ",
         " != ": " == ", " && ": " || ", " || ": " && ", " + 1": " + 0", " - 1": " - 0",
         " |= ": " = ", " &= ": " = ", "snq_min(": "snq_max(", "snq_max(": "snq_min(",
         "return true": "return false", "return false": "return true"}
# No result depends on these lines.
IDLE = re.compile(r"^\s*(#|/?\*)|ASSERT|_Static_assert|prefetch|PREFETCH")
# The typed sorts, and the tiers that repeat a test, would take most of the time and see little.
LEFT_OUT = re.compile(r"^(typed_|networks|guards|writes|binary|hosts|launcher)| on (?!portable)")
SLOWEST = "generated"


class Fault(NamedTuple):
    path: Path
    line: int
    mutated: str


def faults_in(folder: str) -> Iterator[Fault]:
    for path in sorted(Path("src", folder).rglob("*.[ch]")):
        for number, line in enumerate(path.read_text().splitlines()):
            code = "" if IDLE.search(line) else line.split("/*")[0]
            for old, new in SWAPS.items():
                for found in re.finditer(re.escape(old) + r"(?!(?<=\d)\d)", code):
                    yield Fault(path, number, line[:found.start()] + new + line[found.end():])


def succeeds(*command: object) -> bool:
    return subprocess.run([str(part) for part in command], capture_output=True,
                          check=False).returncode == 0


def prepare() -> list[str]:
    """Build the copy, and return the names of the tests to run."""
    shutil.copytree(".", TREE, dirs_exist_ok=True, copy_function=shutil.copy,
                    ignore=shutil.ignore_patterns(".*", "build", "build-*"))
    if not (BUILD.exists() or succeeds("meson", "setup", BUILD, TREE, "-Dtests=enabled")):
        sys.exit("mutate: the copy cannot be configured")
    tests = json.loads((BUILD / "meson-info" / "intro-tests.json").read_text())
    return [test["name"] for test in tests if not LEFT_OUT.search(test["name"])]


def pass_all(tests: list[str]) -> bool:
    """A sort that hangs counts as seen."""
    return all(succeeds("meson", "test", "-C", BUILD, "--no-rebuild", "--maxfail=1",
                        "--timeout-multiplier=0.25", *some)
               for some in ([name for name in tests if name != SLOWEST], [SLOWEST]))


def try_out(fault: Fault, tests: list[str]) -> str:
    original = (TREE / fault.path).read_text()
    lines = original.splitlines()
    lines[fault.line] = fault.mutated
    (TREE / fault.path).write_text("\n".join(lines) + "\n")
    try:
        if not succeeds("ninja", "-C", BUILD):
            return "invalid"
        return "survived" if pass_all(tests) else "seen"
    finally:
        (TREE / fault.path).write_text(original)


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev mutate", description=__doc__)
    parser.add_argument("folders", nargs="*", metavar="FOLDER", help="default: %(default)s",
                        default=["order", "verify", "trace"])
    parser.add_argument("--count", type=int, default=25, help="of faults in each (default: 25)")
    parser.add_argument("--seed", type=int, default=1, help="for choosing them (default: 1)")
    arguments = parser.parse_args()
    faults = {folder: list(faults_in(folder)) for folder in arguments.folders}
    if empty := [folder for folder in faults if not faults[folder]]:
        parser.error(f"there is no code in src/{empty[0]}/")
    tests = prepare()
    if not (succeeds("ninja", "-C", BUILD) and pass_all(tests)):
        sys.exit(f"mutate: the tests fail without any fault; see {BUILD}/meson-logs/")
    for folder, possible in faults.items():
        results = []
        count = min(arguments.count, len(possible))
        for fault in random.Random(arguments.seed).sample(possible, count):
            results.append(try_out(fault, tests))
            if results[-1] == "survived":
                print(f"{fault.path}:{fault.line + 1}: unseen: {fault.mutated.strip()}", flush=True)
        print(f"{folder}/: the tests see {results.count('seen')} of "
              f"{count - results.count('invalid')} faults, drawn from {len(possible)}", flush=True)


if __name__ == "__main__":
    main()
