#!/usr/bin/env python3
"""Turn networks.txt into C headers.

usage: synthesize.py TABLE NETWORKS_H MATRIX_NETWORKS_H

NETWORKS_H lists each network's comparators as a macro. MATRIX_NETWORKS_H holds, for each vector
shape, the code that sorts a matrix of keys held in registers, one vector a row.
"""

from __future__ import annotations

import sys
from pathlib import Path

BANNER = "/* Synthesized from networks.txt by synthesize.py. Do not edit. */\n#pragma once\n"
# (key bits, lanes) of every vector tier.
VECTOR_SHAPES = [(32, 8), (64, 4), (32, 16), (64, 8), (32, 4), (64, 2)]
MATRIX_ROWS = [2, 4, 8, 16]
# Shuffles are cheapest when they stay inside blocks of this many bits, or move whole blocks.
BLOCK_BITS = 128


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
    """Emits a bitonic merge of sorted columns.

    A bitonic step compares keys whose ranks differ in one bit. That takes only a minimum and a
    maximum while the bit picks the row, so a bit that picks the lane is first traded with one that
    picks the row, and stays there until its place is needed. `row_bits` and `lane_bits` say which
    bit of the rank each bit of the row and lane number now stands for.
    """

    def __init__(self, rows: int, lanes: int, key_bits: int) -> None:
        self.lanes = lanes
        self.block_lane_bits = log2(BLOCK_BITS // key_bits)
        self.row_bits = list(range(log2(rows)))
        self.lane_bits = list(range(log2(rows), log2(rows * lanes)))
        self.rows = [f"row[{i}]" for i in range(rows)]
        self.code: list[str] = []

    def new_vector(self, first: str, second: str, picks: list[int]) -> str:
        name = f"t{len(self.code)}"
        indices = ", ".join(map(str, picks))
        self.code.append(f"vec {name} = VEC_SHUFFLE({first}, {second}, {indices});")
        return name

    def row_pairs(self, bit: int) -> list[tuple[int, int]]:
        step = 1 << self.row_bits.index(bit)
        return [(row, row + step) for row in range(len(self.rows)) if not row & step]

    def source_lane(self, lane: int, new_bits: list[int], also_set: list[int]) -> int:
        """Where the key that belongs in `lane` under the layout `new_bits` is now."""
        ones = [bit for at, bit in enumerate(new_bits) if lane >> at & 1] + also_set
        return sum(1 << self.lane_bits.index(bit) if bit in self.lane_bits else self.lanes
                   for bit in ones)

    def move_to_rows(self, bit: int, upcoming: list[int]) -> None:
        """Make `bit` pick the row, in place of the row bit that is needed last."""
        if bit in self.row_bits:
            return
        evicted = max(self.row_bits, key=lambda b: ((upcoming + [b]).index(b), -b))
        # Entering at the top of its group makes each result a single x86 shuffle.
        inside_block = self.lane_bits.index(bit) < self.block_lane_bits
        new_bits = [b for b in self.lane_bits if b != bit]
        new_bits.insert(self.block_lane_bits - 1 if inside_block else len(new_bits), evicted)
        for low, high in self.row_pairs(evicted):
            self.rows[low], self.rows[high] = [
                self.new_vector(self.rows[low], self.rows[high],
                                [self.source_lane(i, new_bits, half) for i in range(self.lanes)])
                for half in (list[int](), [bit])]
        self.row_bits[self.row_bits.index(evicted)] = bit
        self.lane_bits = new_bits

    def reverse_upper_runs(self, bit: int) -> None:
        """Reverse the second of each two sorted runs, which makes the two bitonic."""
        row_mask = sum(1 << at for at, b in enumerate(self.row_bits) if b < bit)
        lane_mask = sum(1 << at for at, b in enumerate(self.lane_bits) if b < bit)
        before = list(self.rows)
        for _, high in self.row_pairs(bit):
            row = before[high ^ row_mask]
            self.rows[high] = self.new_vector(row, row, [i ^ lane_mask for i in range(self.lanes)])

    def compare(self, low: int, high: int) -> None:
        self.code.append(f"order(&{self.rows[low]}, &{self.rows[high]});")

    def merge_columns(self) -> None:
        rank_bits = len(self.row_bits) + len(self.lane_bits)
        steps = [(top, bit) for top in self.lane_bits for bit in range(top, -1, -1)]
        final_row_bits = list(range(len(self.lane_bits), rank_bits))
        needed = [bit for _, bit in steps] + final_row_bits
        for done, (top, bit) in enumerate(steps):
            self.move_to_rows(bit, needed[done:])
            if bit == top:
                self.reverse_upper_runs(bit)
            for low, high in self.row_pairs(bit):
                self.compare(low, high)
        for bit in final_row_bits:
            self.move_to_rows(bit, final_row_bits)

    def merge_bitonic(self) -> None:
        """Sort keys that form one bitonic sequence in memory order."""
        lane_count, rank_bits = len(self.lane_bits), len(self.row_bits) + len(self.lane_bits)
        self.lane_bits = list(range(lane_count))
        self.row_bits = list(range(lane_count, rank_bits))
        final_row_bits = list(self.row_bits)
        needed = list(range(rank_bits - 1, -1, -1)) + final_row_bits
        for done, bit in enumerate(needed[:rank_bits]):
            self.move_to_rows(bit, needed[done:])
            for low, high in self.row_pairs(bit):
                self.compare(low, high)
        for bit in final_row_bits:
            self.move_to_rows(bit, final_row_bits)

    def function(self, name: str) -> list[str]:
        self.write_in_memory_order()
        return [f"SNQ_INLINE void {name}_{len(self.rows)}(vec *row, order_fn *order)", "{",
                *("    " + line for line in self.code), "}"]

    def write_in_memory_order(self) -> None:
        in_order = sorted(self.lane_bits)
        picks = [self.source_lane(i, in_order, []) for i in range(self.lanes)]
        finished = [self.new_vector(row, row, picks) for row in self.rows]
        for row, name in enumerate(finished):
            rank = sum(1 << bit for at, bit in enumerate(self.row_bits) if row >> at & 1)
            self.code.append(f"row[{rank // self.lanes}] = {name};")


def matrix_networks(networks: dict[int, list[list[tuple[int, int]]]]) -> str:
    """Define sort_matrix_ROWS and merge_matrix_ROWS for the includer's WORD_BITS and LANES."""
    lines = [BANNER]
    for key_bits, lanes in VECTOR_SHAPES:
        lines.append(f"#if WORD_BITS == {key_bits} && LANES == {lanes}")
        for rows in MATRIX_ROWS:
            matrix = Matrix(rows, lanes, key_bits)
            for layer in networks[rows]:
                for low, high in layer:
                    matrix.compare(low, high)
            matrix.merge_columns()
            lines += matrix.function("sort_matrix")
            matrix = Matrix(rows, lanes, key_bits)
            matrix.merge_bitonic()
            lines += matrix.function("merge_matrix")
        lines.append("#endif")
    return "\n".join(lines) + "\n"


def main() -> None:
    table, networks_h, matrix_networks_h = map(Path, sys.argv[1:])
    networks = read_table(table)
    networks_h.write_text(network_macros(networks), encoding="utf-8")
    matrix_networks_h.write_text(matrix_networks(networks), encoding="utf-8")


if __name__ == "__main__":
    main()
