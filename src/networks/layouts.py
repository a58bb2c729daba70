"""Plan the shuffles of a bitonic merge on a matrix of vectors.

A bitonic step compares keys whose ranks differ in one bit. That takes only a minimum and a maximum
while the bit picks the row, so a bit that picks the lane is first traded for one that picks the
row. A layout says which bit of the rank each bit of the lane number stands for. The plan is the
series of trades whose shuffles cost least.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Iterator, NamedTuple

Layout = tuple[int, ...]
# The lanes that a shuffle takes. Those of its second vector count on from the first's.
Picks = tuple[int, ...]

# Shuffles are cheapest when they stay inside blocks of this many bits, or move whole blocks.
BLOCK_BITS = 128
INSIDE_BLOCKS, ACROSS_BLOCKS, BY_INDEX, SEVERAL_INSTRUCTIONS = 2, 3, 4, 100


class Shape(NamedTuple):
    key_bits: int
    lanes: int


class Step(NamedTuple):
    bit: int
    starts_merge: bool  # the upper run is reversed first, which makes the two bitonic


class Trade(NamedTuple):
    """Two rows that differ in `evicted` become two that differ in `bit`."""

    bit: int
    evicted: int
    layout: Layout
    low: Picks
    high: Picks
    then_high: Picks  # a second shuffle of the high row, if its reversal needs one


def takes_halves(picks: Picks, count: int) -> bool:
    """Whether each half of the result comes from one vector, as x86's two-source shuffles need."""
    half = len(picks) // 2
    return all(len({pick // count for pick in part}) == 1 for part in (picks[:half], picks[half:]))


@lru_cache(maxsize=None)
def cost_of(shape: Shape, picks: Picks) -> int:
    lanes, block = shape.lanes, BLOCK_BITS // shape.key_bits
    if picks == tuple(range(lanes)):
        return 0
    first, starts = picks[:block], range(0, lanes, block)
    has_one_source = max(picks) < lanes
    # NEON's two-source shuffles keep the order of each vector's lanes.
    is_rearranged = lanes == block > 2 and not has_one_source and first[0] > first[1]
    if (picks == tuple(start + pick for start in starts for pick in first)
            and all(pick % lanes < block for pick in first)
            and takes_halves(first, lanes) and not is_rearranged):
        return INSIDE_BLOCKS
    if (picks == tuple(picks[start] // block * block + i for start in starts for i in range(block))
            and takes_halves(picks, lanes)):
        return ACROSS_BLOCKS
    return BY_INDEX if has_one_source or shape.key_bits * lanes == 512 else SEVERAL_INSTRUCTIONS


@lru_cache(maxsize=None)
def picks_for(old: Layout, new: Layout, also_set: tuple[int, ...] = ()) -> Picks:
    """Where each lane of the new layout is now. A bit outside the old one picks the vector."""
    lanes = 1 << len(old)
    return tuple(sum(1 << old.index(bit) if bit in old else lanes
                     for bit in (*(b for at, b in enumerate(new) if lane >> at & 1), *also_set))
                 for lane in range(lanes))


@lru_cache(maxsize=None)
def flipped(picks: Picks, mask: int) -> Picks:
    return tuple(picks[lane ^ mask] for lane in range(len(picks)))


def trades(shape: Shape, old: Layout, step: Step, evicted: int) -> Iterator[Trade]:
    # Entering at the top of its group makes each result a single x86 shuffle.
    block_bits = (BLOCK_BITS // shape.key_bits).bit_length() - 1
    entered = [bit for bit in old if bit != step.bit]
    entered.insert(block_bits - 1 if old.index(step.bit) < block_bits else len(entered), evicted)
    for new in dict.fromkeys([tuple(entered), tuple(sorted(entered))]):
        low, high = picks_for(old, new), picks_for(old, new, (step.bit,))
        mask = sum(1 << at for at, bit in enumerate(new) if step.starts_merge and bit < step.bit)
        for first_mask in {mask, mask >> block_bits << block_bits, 0}:
            yield Trade(step.bit, evicted, new, low, flipped(high, first_mask),
                        flipped(tuple(range(shape.lanes)), first_mask ^ mask))


def plan(shape: Shape, rank_bits: int, steps: list[Step],
         first_layouts: list[Layout]) -> tuple[Layout, list[Trade]]:
    """Return the best of the first layouts, and its trades. The last ones restore memory order."""
    lane_count = len(first_layouts[0])

    @lru_cache(maxsize=None)
    def best(done: int, layout: Layout) -> tuple[int, list[Trade]]:
        """The cost for two rows, and the trades."""
        is_over = done == len(steps)
        if not is_over and steps[done].bit not in layout:
            return best(done + 1, layout)
        wanted = ([Step(bit, False) for bit in layout if bit >= lane_count] if is_over
                  else [steps[done]])
        if not wanted:
            return 2 * cost_of(shape, picks_for(layout, tuple(sorted(layout)))), []
        options = []
        for step in wanted:
            for evicted in set(range(lane_count if is_over else rank_bits)) - set(layout):
                for trade in trades(shape, layout, step, evicted):
                    cost, rest = best(done + (not is_over), trade.layout)
                    own = sum(cost_of(shape, picks)
                              for picks in (trade.low, trade.high, trade.then_high))
                    options.append((cost + own, [trade, *rest]))
        return min(options)

    start = min(first_layouts, key=lambda layout: best(0, layout))
    return start, best(0, start)[1]
