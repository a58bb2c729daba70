"""Puts measured tables and plots into the manual."""

from __future__ import annotations

import re
import subprocess
from collections.abc import Iterable, Mapping
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
DOCS = ROOT / "docs"
Series = Mapping[str, Mapping[int, float]]

# Okabe and Ito's colours, which colour-blind readers can tell apart, and grey.
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999"]


def table(heading: Iterable[object], rows: Iterable[Iterable[object]]) -> str:
    lines = [[str(cell) for cell in row] for row in [heading, *rows]]
    lines.insert(1, ["---"] + ["--:"] * (len(lines[0]) - 1))
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def hardware() -> str:
    cpu = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    versions = [subprocess.check_output(command, text=True).splitlines()[0]
                for command in (["cc", "--version"], ["getconf", "GNU_LIBC_VERSION"])]
    caches = re.findall(r"(L[23]) cache: *(.*)", subprocess.check_output(["lscpu"], text=True))
    return "; ".join([cpu[1] if cpu else "unknown CPU", *map(" ".join, caches), *versions]) + ".\n"


def replace_section(page: Path, name: str, text: str) -> None:
    """Replace what stands between the page's <!-- name --> and <!-- end --> lines."""
    before, marker, rest = page.read_text().partition(f"<!-- {name} -->\n")
    if not marker:
        raise SystemExit(f"{page} has no section called {name}")
    page.write_text(f"{before}{marker}{text.strip()}\n\n{rest[rest.index('<!-- end -->'):]}")


def gnuplot(name: str, height: int, script: str) -> None:
    setup = (f"set terminal svg size 760,{height} font 'sans,13' background 'white' noenhanced\n"
             f"set output '{name}.svg'\nset border 3 lc '#666666'\nset tics nomirror\n")
    subprocess.run(["gnuplot"], input=setup + script, text=True, check=True, cwd=DOCS / "plots")


def plot_lines(name: str, x_label: str, y_label: str, series: Series, styles: list[str],
               settings: str = "") -> None:
    """A series looks as its place in `styles` says, so it can look alike in every chart."""
    curves = ", ".join(f"'-' with linespoints lw 2 pt {4 + styles.index(title)} ps 0.6 "
                       f"lc '{COLOURS[styles.index(title)]}' title '{title}'" for title in series)
    points = "".join("".join(f"{x} {y}\n" for x, y in curve.items()) + "e\n"
                     for curve in series.values())
    gnuplot(name, 460, f"set xlabel '{x_label}'\nset ylabel '{y_label}'\nset grid ytics\n"
            f"set xtics 1\nset yrange [0:]\nset key below Left reverse maxcols 2\n{settings}\n"
            f"plot {curves}\n{points}")


def plot_bars(name: str, x_label: str, series: Mapping[str, Mapping[str, float]]) -> None:
    """A group of bars for each label, with one bar from each series."""
    labels = list(next(iter(series.values())))
    blocks, plots, height = "", [], 0.8 / len(series)
    for i, (title, values) in enumerate(series.items()):
        blocks += f"$bars{i} << END\n" + "".join(
            f"{0.4 - row - (i + 0.5) * height} {values[label]}\n"
            for row, label in enumerate(labels)) + "END\n"
        plots += [f"$bars{i} using ($2/2):1:($2/2):({height / 2.2}) with boxxyerror "
                  f"lc '{COLOURS[i]}' title '{title}'",
                  f"$bars{i} using 2:1:(sprintf('%.1fx', $2)) with labels left offset 0.3,0 "
                  "font ',11' notitle"]
    tics = ", ".join(f"'{label}' {-row}" for row, label in enumerate(labels))
    longest = max(value for values in series.values() for value in values.values())
    gnuplot(name, 70 + 16 * len(series) * len(labels), f"""{blocks}set xlabel "{x_label}"
set xrange [0:{1.1 * longest}]\nset yrange [{0.4 - len(labels)}:0.6]\nset ytics scale 0 ({tics})
set key right bottom Left reverse\nset style fill solid noborder
set arrow from 1, graph 0 to 1, graph 1 nohead dt 2 front\nplot {", ".join(plots)}\n""")
