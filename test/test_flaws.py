"""The check finds flawed comparators, shows the elements, and blames no sound one."""

import json
import platform
import unittest

from running import LAUNCHER, InTemporaryFolder, run

TRACES = platform.machine() == "x86_64"
INTS = "int", "rand() * 2u"
LONGS = "long", "(long)rand() * rand()"
ONE_NAN = "double", "i == n / 3 ? NAN : rand() / 7.0"
CLOSE = "double", "rand() % n / 7.0"
NAMES = "char *", 'name("v%d.%d", rand() % (n / 4), rand() % 20)'
ONE_LENGTH = "char *", 'name("%05d%d", rand() % n, rand() % 10)'
# The elements are x and y.
FLAWED = {
    "subtracts": ("overflow", INTS, "return (unsigned)x - (unsigned)y;"),
    "narrows": ("overflow", LONGS, "return x - y;"),
    "ties_with_nan": ("nan", ONE_NAN, "return (x > y) - (x < y);"),
    "follows_nan": ("nan", ONE_NAN, "return x == y ? 0 : x < y ? -1 : 1;"),
    "truncates": ("tolerance", CLOSE, "return x - y;"),
    "first_length": ("one_length", NAMES, "return strncmp(x, y, strlen(x));"),
    "second_length": ("one_length", NAMES, "return memcmp(x, y, strlen(y));"),
    "scissors": ("unknown", ("int", "rand() % 3"),
                 "return x == y ? 0 : (x + 1) % 3 == y ? -1 : 1;"),
}
SOUND = {
    "versions": (NAMES, "return strverscmp(x, y);"),
    "boolean": (NAMES, "return strverscmp(x, y) > 0;"),
    "reverses_ties": (NAMES, "return strverscmp(x, y) < 0 ? -1 : 1;"),
    "ties_by_address": (NAMES, "int r = strverscmp(x, y); return r ? r : a < b ? -1 : 1;"),
    "equal_lengths": (ONE_LENGTH, "calls++; return memcmp(x, y, strlen(x)) > 0;"),
    "nan_last": (ONE_NAN, "calls++; return x > y || isnan(x) > isnan(y);"),
    "small_differences": (("int", "rand() / 2"), "calls++; return x - y;"),
    "all_tie": (INTS, "calls++; return 0;"),
}


def source(comparators):
    functions = "".join(f"""
        int {name}(const void *a, const void *b)
        {{ if (a >= b) abort(); {kind} x = *({kind} *)a; {kind} y = *({kind} *)b; {body} }}
        void sort_by_{name}(int n) {{
            {kind} *all = malloc(n * sizeof *all);
            for (int i = 0; i < n; i++) all[i] = {value};
            qsort(all, n, sizeof *all, {name});
        }}""" for name, (*_, (kind, value), body) in comparators.items())
    calls = "".join(f"sort_by_{name}(atoi(argv[1]));" for name in comparators)
    return f"""#define _GNU_SOURCE
        #include <math.h>
        #include <stdio.h>
        #include <stdlib.h>
        #include <string.h>
        #define name(...) ({{ char *text = calloc(32, 1); sprintf(text, __VA_ARGS__); text; }})
        volatile int calls;
        {functions}
        int main(int argc, char **argv) {{ {calls} }}"""


class Flaws(InTemporaryFolder):
    def each_row(self, comparators):
        for level in ["-O0", "-O2"]:
            program = self.compile(level, "-rdynamic", source=source(comparators))
            for n in [100, 20000]:
                done = run(LAUNCHER, "--check", "--format=json", program, n)
                self.assertEqual(done.returncode, 0)
                rows = json.loads(done.stderr)["comparators"]
                self.assertEqual(len(rows), len(comparators))
                yield from rows

    def test_each_is_named_with_answers_that_no_order_gives(self):
        for row in self.each_row(FLAWED):
            found = row["contradiction"]
            if not found and not TRACES:  # some are seen only with the code's help
                continue
            self.assertTrue(found, row)
            if TRACES:
                self.assertEqual(found["flaw"], FLAWED[row["symbol"]][0], row)
                self.assertEqual(found["fix"] is None, found["flaw"] == "unknown")
            pairs = [(one["first"]["position"], one["second"]["position"])
                     for one in found["answers"]]
            signs = [(one["answer"] > 0) - (one["answer"] < 0) for one in found["answers"]]
            if len(pairs) == 3:
                (a, b), (_, c) = pairs[:2]
                self.assertEqual((pairs, max(signs[:2]) <= 0, signs[2]),
                                 ([(a, b), (b, c), (a, c)], True, 1))
            else:
                self.assertEqual(pairs[0], pairs[1][::-1])
                self.assertNotEqual(signs[0], -signs[1])

    def test_the_values_shown_give_the_answers_shown(self):
        if not TRACES:
            self.skipTest("needs a tracer")
        for row in self.each_row({"subtracts": FLAWED["subtracts"]}):
            for one in row["contradiction"]["answers"]:
                difference = int(one["first"]["value"]) - int(one["second"]["value"])
                self.assertEqual((difference - one["answer"]) % 2**32, 0)

    def test_no_sound_comparator_is_blamed(self):
        for row in self.each_row(SOUND):
            self.assertIsNone(row["contradiction"], row)
            self.assertNotIn("contradict", str(row["paths"]))

    def test_the_text_names_the_fix_in_100_columns(self):
        program = self.compile("-rdynamic", source=source(FLAWED))
        text = run(LAUNCHER, "--check", "--report", program, 5000).stderr
        self.assertLessEqual(max(map(len, text.splitlines())), 100)
        self.assertRegex(text, r"but \[\d+\] .* against \[\d+\] .* gives \d+\n")
        if TRACES:
            self.assertIn("fix: return (a > b) - (a < b) instead of a - b", text)


if __name__ == "__main__":
    unittest.main()
