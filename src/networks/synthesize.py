#!/usr/bin/env python3
"""Turn networks.txt into C headers.

usage: synthesize.py TABLE NETWORKS_H MATRIX_NETWORKS_H

NETWORKS_H lists each network's comparators as a macro. MATRIX_NETWORKS_H holds, for each vector
shape, the code that sorts a matrix of keys held in registers, one vector a row.
"""

from __future__ import annotations

import sys
from itertools import permutations
from pathlib import Path

from layouts import Layout, Picks, Shape, Step, Trade, picks_for, plan

BANNER = "/* Synthesized from networks.txt by synthesize.py. Do not edit. */\n#pragma once\n"
VECTOR_SHAPES = [Shape(key_bits, vector_bits // key_bits)
                 for vector_bits in (128, 256, 512) for key_bits in (32, 64)]
MATRIX_ROWS = [2, 4, 8, 16]


def read_table(path: Path) -> dict[int, list[list[tuple[int, int]]]]:
    """Return the layers of each network, by its number of inputs."""
    networks: dict[int, list[list[tuple[int, int]]]] = {}
    for line in path.read_text(encoding="utf-8").splitlines():
        words = line.partition("#")[0].split()
        if words[:1] == ["inputs"]:
            layers = networks.setdefault(int(words[1]), [])
        elif words:
            layers.append([(int(i), int(j)) for i, j in (word.split("-") for word in words)])
    return networks


def network_macros(networks: dict[int, list[list[tuple[int, int]]]]) -> str:
    """Define SNQ_NETWORK_n(X) as X(i, j) per comparator, and SNQ_EACH_NETWORK(X) as X(n)."""
    lines = [BANNER, "#define SNQ_EACH_NETWORK(X) " + " ".join(f"X({n})" for n in networks)]
    for inputs, layers in networks.items():
        body = [" ".join(f"X({i}, {j})" for i, j in layer) for layer in layers]
        lines.append(" \\\n    ".join([f"#define SNQ_NETWORK_{inputs}(X)", *body]))
    return "\n".join(lines) + "\n"


def log2(power_of_two: int) -> int:
    return power_of_two.bit_length() - 1


class Matrix:
    """Emits operations on the rows of a matrix. A row's name is the rank of its lane 0."""

    def __init__(self, shape: Shape, rows: int, layout: Layout) -> None:
        self.shape = shape
        self.layout = layout
        lane_mask = sum(1 << bit for bit in layout)
        ranks = [rank for rank in range(rows << len(layout)) if not rank & lane_mask]
        self.rows = {rank: f"row[{i}]" for i, rank in enumerate(ranks)}
        # For each variable, the lines that make it and the variables that those read.
        self.recipes: dict[str, tuple[str, list[str]]] = {}

    def define(self, values: list[str], inputs: list[str], then: str = "") -> list[str]:
        names = [f"t{len(self.recipes) + i}" for i in range(len(values))]
        code = "vec " + ", ".join(map(" = ".join, zip(names, values))) + ";" + then.format(*names)
        self.recipes |= {name: (code, inputs) for name in names}
        return names

    def shuffle(self, first: str, second: str, *all_picks: Picks) -> list[str]:
        if all_picks == (tuple(range(1 << len(self.layout))),):
            return [first]
        return self.define([f"VEC_SHUFFLE({first}, {second}, {', '.join(map(str, picks))})"
                            for picks in all_picks], [first, second])

    def compare(self, low: int, high: int) -> None:
        pair = [self.rows[low], self.rows[high]]
        self.rows[low], self.rows[high] = self.define(pair, pair, " order(&{}, &{});")

    def trade(self, trade: Trade, reverses: bool) -> None:
        evicted, bit = 1 << trade.evicted, 1 << trade.bit
        mirror = (bit - 1) & ~sum(1 << b for b in trade.layout) if reverses else 0
        before, self.rows = self.rows, {}
        for rank in before:
            if not rank & evicted:
                self.rows[rank], high = self.shuffle(before[rank], before[rank | evicted],
                                                     trade.low, trade.high)
                self.rows[(rank | bit) ^ mirror], = self.shuffle(high, high, trade.then_high)
        self.layout = trade.layout

    def merge(self, steps: list[Step], trades: list[Trade]) -> None:
        remaining = iter(trades)
        for step in steps:
            if step.bit in self.layout:
                self.trade(next(remaining), step.starts_merge)
            for rank in self.rows:
                if not rank >> step.bit & 1:
                    self.compare(rank, rank | 1 << step.bit)
        for trade in remaining:
            self.trade(trade, False)

    def function(self, name: str) -> list[str]:
        lines: dict[str, None] = {}

        def emit(variable: str) -> None:
            if variable in self.recipes and self.recipes[variable][0] not in lines:
                code, inputs = self.recipes[variable]
                for needed in inputs:
                    emit(needed)
                lines[code] = None

        in_order = picks_for(self.layout, tuple(sorted(self.layout)))
        results = [self.shuffle(row, row, in_order)[0] for _, row in sorted(self.rows.items())]
        # With few registers, making each value as late as can be keeps few rows busy at once.
        for variable in results if self.shape.key_bits * self.shape.lanes == 256 else self.recipes:
            emit(variable)
        stores = [f"row[{i}] = {result};" for i, result in enumerate(results)]
        return [f"SNQ_INLINE void {name}_{len(results)}(vec *row, order_fn *order)", "{",
                *("    " + line for line in [*lines, *stores]), "}"]


def sort_matrix(shape: Shape, rows: int, network: list[list[tuple[int, int]]]) -> list[str]:
    """The network sorts the columns, and bitonic merges join them."""
    tops = range(log2(rows), log2(rows * shape.lanes))
    steps = [Step(bit, bit == top) for top in tops for bit in range(top, -1, -1)]
    layout, trades = plan(shape, tops.stop, steps, list(permutations(tops)))
    matrix = Matrix(shape, rows, layout)
    for layer in network:
        for low, high in layer:
            matrix.compare(low, high)
    matrix.merge(steps, trades)
    return matrix.function("sort_matrix")


def merge_matrix(shape: Shape, rows: int) -> list[str]:
    """For keys that form one bitonic sequence in memory order."""
    steps = [Step(bit, False) for bit in reversed(range(log2(rows * shape.lanes)))]
    layout, trades = plan(shape, len(steps), steps, [tuple(range(log2(shape.lanes)))])
    matrix = Matrix(shape, rows, layout)
    matrix.merge(steps, trades)
    return matrix.function("merge_matrix")


def matrix_networks(networks: dict[int, list[list[tuple[int, int]]]]) -> str:
    """Define sort_matrix_ROWS and merge_matrix_ROWS for the includer's WORD_BITS and LANES."""
    lines = [BANNER]
    for shape in VECTOR_SHAPES:
        lines.append(f"#if WORD_BITS == {shape.key_bits} && LANES == {shape.lanes}")
        for rows in MATRIX_ROWS:
            lines += sort_matrix(shape, rows, networks[rows]) + merge_matrix(shape, rows)
        lines.append("#endif")
    return "\n".join(lines) + "\n"


def main() -> None:
    table, networks_h, matrix_networks_h = map(Path, sys.argv[1:])
    networks = read_table(table)
    networks_h.write_text(network_macros(networks), encoding="utf-8")
    matrix_networks_h.write_text(matrix_networks(networks), encoding="utf-8")


if __name__ == "__main__":
    main()
