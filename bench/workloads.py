"""Unmodified Debian programs that spend time in qsort, and their seeded inputs."""

from __future__ import annotations

import json
import string
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from random import Random

Files = Iterator[tuple[str, str]]
INSIDE, BEHIND, OUT_OF_REACH = "keys inside", "keys behind pointers", "out of reach"
FURTHER = "five further programs"


@dataclass(frozen=True)
class Workload:
    name: str
    group: str
    inputs: Callable[[Random], Files]
    command: str  # for sh, in the directory of the inputs; it prints the result


def word(random: Random) -> str:
    return "".join(random.choices(string.ascii_lowercase, k=random.randint(4, 10)))


def words(random: Random, count: int) -> list[str]:
    return [word(random) for _ in range(count)]


def latencies(random: Random, count: int, mean: float = 4) -> list[str]:
    return [f"{random.lognormvariate(mean, 1):.3f}" for _ in range(count)]


def lines(items: list[str]) -> str:
    return "\n".join(items) + "\n"


def million_latencies(random: Random) -> Files:
    yield "in.txt", lines(latencies(random, 1_000_000))


def grouped_latencies(random: Random) -> Files:
    yield "in.txt", lines([f"g{group:05}\t{value}" for group in range(20_000)
                           for value in latencies(random, random.randint(20, 130))])


def two_samples(random: Random) -> Files:
    yield "a.txt", lines(latencies(random, 500_000))
    yield "b.txt", lines(latencies(random, 500_000, 4.01))


def json_numbers(random: Random) -> Files:
    yield "in.json", f"[{','.join(latencies(random, 300_000))}]"


def repeated_words(random: Random) -> Files:
    vocabulary = words(random, 100_000)
    yield "in.txt", lines([random.choice(vocabulary) for _ in range(1_000_000)])


def file_names(random: Random) -> Files:
    folders = words(random, 300)
    yield "list.txt", " ".join(f"src/{random.choice(folders)}/{word(random)}.c"
                               for _ in range(800_000))
    yield "Makefile", "$(file >out.txt,$(sort $(file <list.txt)))\nall: ;@:\n"


def lines_of_words(random: Random) -> Files:
    yield "in.txt", lines(words(random, 200_000))


def nothing(_: Random) -> Files:
    yield from ()


def json_documents(random: Random) -> Files:
    vocabulary = words(random, 2000)
    for number in range(3000):
        yield f"{number:04}.json", json.dumps([
            {"id": random.randrange(10**6), "user": random.choice(vocabulary),
             "url": "https://example.org/" + random.choice(vocabulary),
             "tags": random.sample(vocabulary, 3)} for _ in range(5)])


def prose(random: Random) -> Files:
    vocabulary = words(random, 20_000)
    weights = [1 / rank for rank in range(1, len(vocabulary) + 1)]
    text = random.choices(vocabulary, weights, k=200_000)
    yield "in.txt", lines([" ".join(text[at:at + 10]).capitalize() + "."
                           for at in range(0, len(text), 10)])


def paths(random: Random) -> Files:
    folders = words(random, 300)
    yield "in.txt", lines([f"{random.choice(folders)}/{word(random)}/{word(random)}.txt"
                           for _ in range(300_000)])


def noisy_picture(random: Random) -> Files:
    side = 400
    yield "in.ppm", f"P3 {side} {side} 255\n" + lines([
        " ".join(str(int(255 * shade * random.uniform(0.7, 1)) // side)
                 for shade in (x, y, side - x))
        for y in range(side) for x in range(side)])


WORKLOADS = [
    Workload("datamash_median", INSIDE, million_latencies, "datamash median 1 perc:99 1 <in.txt"),
    Workload("datamash_groups", INSIDE, grouped_latencies, "datamash -g 1 median 2 <in.txt"),
    Workload("ministat", INSIDE, two_samples, "ministat -A a.txt b.txt"),
    Workload("gnuplot_stats", INSIDE, million_latencies,
             """gnuplot -e 'set print "-"; stats "in.txt" nooutput;"""
             " print STATS_lo_quartile, STATS_median, STATS_up_quartile, STATS_mean'"),
    Workload("jq_sort", INSIDE, json_numbers, "jq -c sort in.json"),
    Workload("datamash_unique", BEHIND, repeated_words, "datamash countunique 1 <in.txt"),
    Workload("make_sort", BEHIND, file_names, "make -s; cat out.txt"),
    Workload("vim_sort", OUT_OF_REACH, lines_of_words,
             "vim -u NONE -i NONE -n -es -c sort -c 'w! out.txt' -c 'q!' in.txt; cat out.txt"),
    Workload("objdump_d", BEHIND, nothing,
             "for at in 0x1000000 0x2000000 0x3000000; do objdump -d --start-address=$at"
             ' --stop-address=$((at + 16384)) "$(cc -print-file-name=libLLVM-15.so.1)"; done'),
    Workload("zstd_cover", BEHIND, json_documents,
             "zstd -q -f --train-cover=k=200,d=8 *.json --maxdict=16384 -o dict; cksum dict"),
    Workload("ruby_sort", FURTHER, paths, "ruby -e 'puts File.readlines(\"in.txt\").sort'"),
    Workload("gawk_asort", FURTHER, paths,
             "gawk '{ a[NR] = $0 } END { n = asort(a); for (i = 1; i <= n; i++) print a[i] }'"
             " in.txt"),
    Workload("ptx_index", FURTHER, prose, "ptx -f in.txt"),
    Workload("nm_symbols", FURTHER, nothing,
             'for by in "" -n; do nm -D $by "$(cc -print-file-name=libLLVM-15.so.1)"; done'),
    Workload("pnmcolormap", FURTHER, noisy_picture, "pnmcolormap -quiet 256 in.ppm"),
]
