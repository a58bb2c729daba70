#!/usr/bin/env python3
"""Run many real programs under the check, and count the comparators that a trace proves."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from random import Random

from publish import table
from workloads import latencies, lines, words

# What trace_probe.c writes, the best first.
OUTCOMES = ["proved", "proved-up-to-ties", "likely", "contradicted", "unreached"]


def make_inputs(folder: Path) -> None:
    random = Random(1)
    names = list(dict.fromkeys(words(random, 3000)))
    (folder / "words.txt").write_text(lines(names))
    (folder / "numbers.txt").write_text(lines(latencies(random, 5000)))
    (folder / "text.po").write_text(
        "".join(f'msgid "{name}"\nmsgstr "{name}!"\n' for name in names))
    functions = [f"int v{i}; int f{i}(int x) {{ switch (x) {{ case {i + 9}: return v{i}; "
                 f"case 1: case 5: return x * v{i // 2}; }} return x; }}" for i in range(400)]
    (folder / "code.c").write_text(lines([*functions, "int main(void) { return f1(0); }"]))
    subprocess.run(["cc", "-g", "-O1", "-fPIC", "-c", "code.c"], cwd=folder, check=True)
    (folder / "many").mkdir()
    for name in names[:600]:
        (folder / "many" / name).write_text(lines(random.choices(names[:200], k=40)))


def run(inputs: Path, command: list[str], **variables: str) -> tuple[int, bytes]:
    """Run in a fresh copy of the inputs, always at the same path."""
    folder = inputs.with_name("copy")
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(inputs, folder)
    libc = subprocess.check_output(["cc", "-print-file-name=libc.so.6"], text=True).strip()
    done = subprocess.run(command, cwd=folder, env=os.environ | variables | {"LIBC": libc},
                          stdin=subprocess.DEVNULL, capture_output=True, check=False, timeout=300)
    return done.returncode, done.stdout


def main() -> None:
    build = Path(sys.argv[1]).resolve()
    commands = [line for line in Path(__file__).with_name("commands.txt").read_text().splitlines()
                if not line.startswith("#") and shutil.which(line.split()[0])]
    totals: Counter[str] = Counter()
    sorters = set()
    with tempfile.TemporaryDirectory() as name:
        inputs, report, probes = (Path(name) / part for part in ["inputs", "report", "probes"])
        inputs.mkdir()
        probes.touch()
        make_inputs(inputs)
        launcher = [str(build / "snqsort-run")]
        for command in commands:
            shell = ["sh", "-c", command]
            plain = run(inputs, shell)
            checked = run(inputs, [*launcher, "--check", f"--report-file={report}", *shell])
            run(inputs, shell, LD_PRELOAD=f"{build}/bench/libtrace_probe.so",
                TRACE_PROBE_FILE=str(probes))
            counts = re.search(r"(\d+) of (\d+) calls? gave the same", report.read_text())
            same, calls = map(int, counts.groups()) if counts else (0, 0)
            changed = [checked, run(inputs, [*launcher, *shell])] != [plain, plain]
            totals.update(calls=calls, differences=calls - same, changed=changed)
            sorters |= {command.split()[0]} if calls else set()
            if changed or same < calls or not calls:
                print(f"{calls} calls, {calls - same} differ, changed {changed}: {command}",
                      file=sys.stderr)
        outcomes: dict[str, int] = {}
        for comparator, outcome, *_ in (line.split() for line in probes.read_text().splitlines()):
            outcomes[comparator] = min(OUTCOMES.index(outcome),
                                       outcomes.get(comparator, len(OUTCOMES)))
        shutil.copy(probes, build / "bench" / "trace_probes.txt")
    print("### Programs under the check\n\n" + table(
        ["programs that sorted", "calls checked", "results that differ",
         "crashes or changed outputs"],
        [[len(sorters), f"{totals['calls']:,}", totals["differences"], totals["changed"]]]))
    print("### Their comparators under a trace\n\n" + table(
        ["outcome", "comparators", "share"],
        [[OUTCOMES[outcome].replace("-", " "), count, f"{count / len(outcomes):.0%}"]
         for outcome, count in sorted(Counter(outcomes.values()).items())]))
    sys.exit(totals["differences"] + totals["changed"] > 0)


if __name__ == "__main__":
    main()
