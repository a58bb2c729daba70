"""The report and the check: under the launcher, and by the variables alone."""

import json
import platform
import re
import shutil
import unittest
from pathlib import Path

from running import (ARCHIVE, BUILD, CONSUMER, LAUNCHER, LIBRARY, SUBJECT, TESTS,
                     InTemporaryFolder, run)

TRACES = platform.machine() == "x86_64"


def report(*command, **variables):
    return run(LAUNCHER, "--report", *command, **variables).stderr


def calls_of(name, text):
    return [int(count) for count in re.findall(name + r"\S*\s+(\d+) ", text)]


class Rows(InTemporaryFolder):
    def test_name_the_comparator_and_its_key(self):
        done = run(LAUNCHER, "--report", SUBJECT)
        self.assertEqual(done.stdout, run(SUBJECT).stdout)
        self.assertRegex(done.stderr,
                         r"by_value\s+1 +10000 +32 +[\d.]+\n +(proved: )?double at offset 24, asc")
        share = float(re.search(r"qsort takes +([\d.]+)% of the run", done.stderr)[1])
        self.assertTrue(0 < share <= 100)
        if TRACES:
            self.assertIn("proved: uint32 behind a pointer or index, ascending", done.stderr)
            self.assertIn("proved: double at offset 24", done.stderr)

    def test_say_why_a_sort_was_merged(self):
        self.assertIn("keys are turned off", report(SUBJECT, SNQSORT_INFER="0"))
        self.assertIn("no key found", report(SUBJECT, SNQSORT_TRACE="0"))
        for switch in ["SNQSORT_INFER", "SNQSORT_TRACE"]:
            self.assertNotIn("proved", report(SUBJECT, **{switch: "0"}))
        self.assertIn("too short", report(SUBJECT, "nested"))
        if TRACES:
            self.assertIn("the key that was tried does not fit", report(SUBJECT, "overflow"))

    def test_an_offset_has_its_module(self):
        if not TRACES:
            self.skipTest("needs a tracer")
        self.assertRegex(report(SUBJECT, "counted"), r"(?s)a side effect at\s+subject\+0x\w+")

    def test_addr2line_takes_the_module_and_offset(self):
        for flags in ["-pie", "-no-pie"]:
            program = self.compile(*CONSUMER, LIBRARY, "-g", flags, f"-Wl,-rpath,{BUILD}")
            text = report(f"./{program.name}", cwd=self.folder)
            module, offset = re.search(r"  (/\S+)\+(0x\w+)", text).groups()
            self.assertEqual(Path(module), program)
            self.assertRegex(run("addr2line", "-fe", module, offset).stdout, "^compare\n")

    def test_name_the_program_that_the_loader_was_told_to_run(self):
        loader = re.search(r"/\S*/ld-linux\S*", run("ldd", SUBJECT).stdout)[0]
        for options in [[], ["--inhibit-cache", "--library-path", "/none"]]:
            text = report(loader, *options, "./subject", cwd=Path(SUBJECT).parent)
            self.assertRegex(text, rf"(?s)\): subject\n.*{re.escape(SUBJECT)}\+0x")
            self.assertNotIn("ld-linux", text)

    def test_strcmp_itself_is_proved_in_a_program_with_fixed_addresses(self):
        if not TRACES:
            self.skipTest("needs a tracer")
        program = self.compile("-fno-pie", "-no-pie", "-w", source="""#include <stdio.h>
            #include <stdlib.h>
            #include <string.h>
            int main(void) {
                static char names[5000][12];
                for (int i = 0; i < 5000; i++) sprintf(names[i], "%d", rand());
                qsort(names, 5000, sizeof *names, (__compar_fn_t)strcmp);
            }""")
        self.assertIn("proved: text by strcmp", report(program))

    def test_a_class_that_has_only_a_rank_is_not_called_proved(self):
        if not TRACES:
            self.skipTest("needs a tracer")
        program = self.compile(source="""#include <stdlib.h>
            static int compare(const void *a, const void *b) {
                const int *p = a, *q = b;
                if (p[1] < 0 || q[1] < 0)
                    return p[1] >= 0 ? -1 : q[1] >= 0 ? 1 : p[0] % 3 - q[0] % 5;
                return p[0] - q[0];
            }
            int main(void) {
                static int pairs[5000][2];
                for (int i = 0; i < 5000; i++)
                    pairs[i][0] = rand(), pairs[i][1] = i % 500 == 7 ? -1 : 0;
                qsort(pairs, 5000, sizeof *pairs, compare);
            }""")
        self.assertIn("proved up to ties: int32", report(program))

    def test_a_name_stays_plain_text(self):
        program = shutil.copy(SUBJECT, self.folder / "a\x1b[2J\nb%s")
        text = report(program, LD_LIBRARY_PATH=str(Path(SUBJECT).parent))
        self.assertEqual(text.count("a?[2J?b%s"), 3)

    def test_a_long_name_is_wrapped_and_forges_no_line(self):
        folder = self.folder / ("é" * 70 + " verdict: worth preloading " * 3)
        folder.mkdir()
        text = report("--check", shutil.copy(SUBJECT, folder), "overflow",
                      LD_LIBRARY_PATH=str(Path(SUBJECT).parent))
        self.assertLessEqual(max(len(line.encode()) for line in text.splitlines()), 100)
        self.assertEqual(len(re.findall("(?m)^ {0,4}verdict", text)), 1)
        self.assertIn("é" * 70, re.sub(r"\n +", "", text))

    def test_a_sort_inside_a_comparator_is_timed_and_counted_once(self):
        for flags in [[], ["--check"]]:
            text = report(*flags, SUBJECT, "nested")
            self.assertEqual(calls_of("by_value", text), [20])
            # Rows are by time, and the outer sort holds all twenty.
            self.assertLess(text.index("by_value"), text.index("sorting_inside"))


class WholeCommand(InTemporaryFolder):
    def test_has_one_table(self):
        text = report("sh", "-c", '"$0" threads; "$0" fork; "$0" close', SUBJECT)
        self.assertEqual((text.count("snqsort 1"), calls_of("by_value", text)), (1, [12]))

    def test_loses_no_sort_however_a_process_begins_or_ends(self):
        for scene, calls in [("_exit", 1), ("exec", 1), ("sigpipe", 1), ("preinit", 2)]:
            self.assertEqual(calls_of("by_value", report(SUBJECT, scene)), [calls], scene)
        text = report(SUBJECT, SORT_EARLY="1", SORT_LATE="1")
        self.assertEqual(calls_of("libearly_sorter.so", text), [2])

    def test_another_librarys_malloc_may_sort(self):
        self.compile("-shared", "-fPIC", name="allocator.so", source="""#include <stdlib.h>
            void *__libc_malloc(size_t);
            static int compare(const void *a, const void *b) { return *(int *)a - *(int *)b; }
            void *malloc(size_t size) {
                static _Thread_local int depth;
                int numbers[256];
                if (depth++) abort();
                for (int i = 0; i < 256; i++) numbers[i] = i * 77 % 256;
                qsort(numbers, 200, sizeof *numbers, compare);
                qsort(numbers, 25, 10 * sizeof *numbers, compare);
                depth--;
                return __libc_malloc(size);
            }""")
        for mode in ["--check", "--report"]:
            done = run(LAUNCHER, mode, SUBJECT, cwd=self.folder, LD_PRELOAD="./allocator.so")
            self.assertEqual((done.stdout, done.returncode), (run(SUBJECT).stdout, 0))

    def test_says_when_qsort_was_never_called(self):
        self.assertIn("never called qsort", report(SUBJECT, "providers"))

    def test_a_program_with_the_archive_reports_once(self):
        program = self.compile(*CONSUMER, ARCHIVE)
        for text in [report("--check", program),
                     run(program, LD_PRELOAD=LIBRARY, SNQSORT_CHECK="1").stderr]:
            self.assertEqual(text.count("snqsort 1"), 1)
            self.assertIn("1 of 1 call gave", text)

    def test_file_is_started_afresh(self):
        (self.folder / "report").write_text("stale")
        done = run(LAUNCHER, "--report-file=report", "sh", "-c", '"$0" close; cd /; "$0"', SUBJECT,
                   cwd=self.folder)
        text = (self.folder / "report").read_text()
        self.assertEqual((done.stderr, calls_of("by_value", text), "stale" in text),
                         ("", [2], False))

    def test_unwritable_file_loses_nothing(self):
        refused = run(LAUNCHER, f"--report-file={self.folder}/missing/report", SUBJECT)
        self.assertEqual((refused.returncode, refused.stdout), (125, ""))
        self.assertIn("cannot write", refused.stderr)
        self.assertRegex(run(LAUNCHER, "--report-file=/dev/full", SUBJECT).stderr,
                         r"(?s)cannot write.*by_value")

    def test_a_foreign_file_is_not_taken_for_the_tally(self):
        (self.folder / "precious").write_text("x" * 2000000)
        done = run(SUBJECT, LD_PRELOAD=LIBRARY, SNQSORT_TALLY=str(self.folder / "precious"))
        self.assertEqual((done.returncode, set((self.folder / "precious").read_text())), (0, {"x"}))


class ByVariables(InTemporaryFolder):
    def report(self, *arguments, **variables):
        return run(SUBJECT, *arguments, cwd=self.folder, LD_PRELOAD=LIBRARY, **variables).stderr

    def test_each_process_reports_its_own_sorts(self):
        for scene, calls in [("fork", [2, 1]), ("close", [1]), ("preinit", [2]), ("threads", [8])]:
            self.assertEqual(calls_of("by_value", self.report(scene, SNQSORT_REPORT="1")), calls)
        late = self.report(SNQSORT_REPORT="1", SORT_LATE="1")
        self.assertEqual(calls_of("libearly_sorter.so", late), [1])

    def test_a_reused_descriptor_gets_no_report(self):
        self.report("reuse", "data", SNQSORT_REPORT="1")
        self.assertEqual((self.folder / "data").read_text(), "")

    def test_file_is_appended_to(self):
        for _ in range(2):
            self.report("close", SNQSORT_REPORT_FILE="report")
        self.assertEqual(calls_of("by_value", (self.folder / "report").read_text()), [1, 1])
        self.assertRegex(self.report(SNQSORT_REPORT_FILE="missing/report"),
                         r"(?s)cannot write.*by_value")


class Check(InTemporaryFolder):
    def test_sound_comparators_pass(self):
        done = run(LAUNCHER, "--error-exitcode=3", SUBJECT)
        self.assertEqual((done.stdout, done.returncode), (run(SUBJECT).stdout, 0))
        self.assertIn("2 of 2 calls gave the same result as libc", done.stderr)
        self.assertNotRegex(done.stderr, "contradicts|differs")

    def test_a_sloppy_comparator_is_named_though_the_result_is_the_same(self):
        done = run(LAUNCHER, "--error-exitcode=3", SUBJECT, "overflow")
        self.assertRegex(done.stderr, r"_difference\n +the comparator contradicts itself")
        self.assertEqual(done.returncode, 0)

    def test_libc_sorts_first_and_differences_are_counted(self):
        done = run(LAUNCHER, "--error-exitcode=3", "sh", "-c", '"$0" shuffle; true', SUBJECT)
        self.assertEqual((done.stdout, done.returncode), (run(SUBJECT, "shuffle").stdout, 3))
        differing = int(re.search(r"differs from libc's in (\d+) of 50 calls", done.stderr)[1])
        self.assertGreaterEqual(differing, 21)
        self.assertTrue(done.stderr.endswith("do not preload: results differ from libc's\n"))
        self.assertIn(f"{50 - differing} of 50 calls gave the same", done.stderr)

    def test_marks_on_duplicates_are_no_difference(self):
        self.assertEqual(run(LAUNCHER, "--error-exitcode=3", SUBJECT, "marks").returncode, 0)

    def test_a_gain_is_shown_only_where_it_can_be_measured(self):
        text = report("--check", SUBJECT, "nested")
        self.assertRegex(text, r"(?s)by_value\s[^x]* [\d.]+x\n.*sorting_inside\s[^x]* -\n")

    def test_the_flag_that_shows_a_gain_is_named(self):
        self.assertTrue(report(SUBJECT).endswith("add --check to measure the gain\n"))
        self.assertIn("set SNQSORT_CHECK=1",
                      run(SUBJECT, LD_PRELOAD=LIBRARY, SNQSORT_REPORT="1").stderr)

    def test_a_static_program_is_said_to_be_unchecked(self):
        text = run(self.compile(*CONSUMER, ARCHIVE, "-static"), SNQSORT_CHECK="1").stderr
        self.assertIn("1 call not checked: libc is linked statically", text)
        self.assertNotIn("gave the same", text)

    def test_memcheck_finds_nothing(self):
        self.need("valgrind")
        done = run("valgrind", "-q", "--error-exitcode=1", SUBJECT, LD_PRELOAD=LIBRARY,
                   SNQSORT_CHECK="1")
        self.assertIn("2 of 2 calls gave the same", done.stderr)
        self.assertEqual(done.returncode, 0, done.stderr)


class Json(InTemporaryFolder):
    def test_the_totals_follow_from_the_rows(self):
        whole = json.loads(report("--format=json", "--check", SUBJECT, "nested"))
        rows = whole["comparators"]
        self.assertEqual([(row["symbol"], row["calls"], row["module"]) for row in rows],
                         [("by_value", 20, SUBJECT), ("sorting_inside", 1, SUBJECT)])
        saved_ms = sum(row["libc_ms"] - row["ms"] for row in rows)
        ours, libcs = whole["snqsort"], whole["libc"]
        self.assertAlmostEqual(libcs["run_ms"], ours["run_ms"] + saved_ms, delta=0.001)
        self.assertAlmostEqual(whole["gain"], libcs["run_ms"] / ours["run_ms"], delta=0.002)
        for times in ours, libcs:
            self.assertAlmostEqual(times["share"], times["qsort_ms"] / times["run_ms"], delta=0.001)

    def test_every_field_is_documented(self):
        def names(value):
            items = value.items() if isinstance(value, dict) else []
            children = value if isinstance(value, list) else [child for _, child in items]
            return {name for name, _ in items}.union(*map(names, children))

        whole = json.loads(report("--format=json", "--check", SUBJECT, "overflow"))
        page = (TESTS.parent / "docs/report.md").read_text()
        self.assertIn("position", names(whole))
        self.assertEqual(names(whole) - set(re.findall(r"`(\w+)`", page)), set())

    def test_a_name_stays_text(self):
        name = 'a"\\\x1b\n\u009b\u202eé\U0001f600%s\udcff\udce2\udc82'
        text = report("--format=json", shutil.copy(SUBJECT, self.folder / name),
                      LD_LIBRARY_PATH=str(Path(SUBJECT).parent))
        self.assertTrue(text[:-1].isprintable())
        whole = json.loads(text)
        self.assertEqual(whole["command"], name[:-3] + "\ufffd" * 3)
        self.assertEqual(Path(whole["comparators"][0]["module"]).name, whole["command"])

    def test_each_process_appends_a_line(self):
        run(SUBJECT, "fork", cwd=self.folder, LD_PRELOAD=LIBRARY, SNQSORT_REPORT_FILE="report",
            SNQSORT_REPORT_FORMAT="json")
        reports = [json.loads(line) for line in (self.folder / "report").read_text().splitlines()]
        self.assertEqual([(one["calls"], one["verdict"], one["gain"]) for one in reports],
                         [(2, "unknown", None), (1, "unknown", None)])

    def test_a_bad_format_gets_a_warning_and_text(self):
        for launcher, preload in [([], LIBRARY), ([LAUNCHER], "")]:
            done = run(*launcher, SUBJECT, LD_PRELOAD=preload, SNQSORT_REPORT="1",
                       SNQSORT_REPORT_FORMAT="xml")
            self.assertRegex(done.stderr, r"(?s)ignoring SNQSORT_REPORT_FORMAT.*verdict: ")


if __name__ == "__main__":
    unittest.main()
