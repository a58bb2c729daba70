"""The preload, the report, the check and snqsort-run, on separately built programs."""

import os
import re
import shutil
import signal
import subprocess
import tempfile
import unittest
from pathlib import Path

BUILD = Path(os.environ["BUILD"])
LIBRARY = str((BUILD / "libsnqsort.so").resolve())
LAUNCHER = str(BUILD / "snqsort-run")
SUBJECT = str(BUILD / "test" / "subject")


def run(*command, stdin="", cwd=None, **variables):
    return subprocess.run([str(word) for word in command], env=os.environ | variables, cwd=cwd,
                          input=stdin, capture_output=True, text=True, check=False)


class InTemporaryFolder(unittest.TestCase):
    def setUp(self):
        self.folder = Path(tempfile.mkdtemp())
        self.addCleanup(shutil.rmtree, self.folder)


class Preload(unittest.TestCase):
    def test_qsort_is_ours(self):
        self.assertNotIn("snqsort", run(SUBJECT, "providers").stdout)
        self.assertEqual(run(SUBJECT, "providers", LD_PRELOAD=LIBRARY).stdout.split(),
                         [LIBRARY, LIBRARY])

    def test_output_is_unchanged_and_nothing_is_added(self):
        ours = run(SUBJECT, LD_PRELOAD=LIBRARY)
        self.assertEqual((ours.stdout, ours.stderr, ours.returncode), (run(SUBJECT).stdout, "", 0))

    def test_another_librarys_constructor_may_sort(self):
        self.assertEqual(run(SUBJECT, "constructor", SORT_EARLY="1").returncode, 1)
        self.assertEqual(run(LAUNCHER, SUBJECT, "constructor", SORT_EARLY="1").returncode, 0)
        reported = run(LAUNCHER, "--report", SUBJECT, "constructor", SORT_EARLY="1")
        self.assertRegex(reported.stderr, r"libearly_sorter.so\+0x[0-9a-f]+ +1 +5000 +4 ")

    def test_guessing_can_be_turned_off(self):
        report = run(LAUNCHER, "--report", SUBJECT, SNQSORT_INFER="0").stderr
        self.assertRegex(report, r"by_value .* generic")

    def test_a_bad_value_gets_one_warning(self):
        for name in ["SNQSORT_ISA", "SNQSORT_INFER", "SNQSORT_REPORT", "SNQSORT_CHECK"]:
            done = run(SUBJECT, "threads", LD_PRELOAD=LIBRARY, **{name: "yes"})
            self.assertRegex(done.stderr, rf"\Asnqsort: ignoring {name}=yes: expected .*\n\Z")
            self.assertEqual(done.returncode, 0)

    def test_zero_and_empty_values_are_off(self):
        done = run(SUBJECT, LD_PRELOAD=LIBRARY, SNQSORT_REPORT="0", SNQSORT_CHECK="")
        self.assertEqual(done.stderr, "")


class Report(InTemporaryFolder):
    def test_rows_name_the_comparator_and_the_path(self):
        done = run(SUBJECT, LD_PRELOAD=LIBRARY, SNQSORT_REPORT="1")
        self.assertEqual(done.stdout, run(SUBJECT).stdout)
        self.assertRegex(done.stderr, r"by_value +1 +10000 +32 +double at offset 24, ascending +\d")
        self.assertRegex(done.stderr, r"subject\+0x[0-9a-f]+ +1 +10000 +4 +generic +\d")
        share = float(re.search(r"([\d.]+)% of the [\d.]+ ms run", done.stderr)[1])
        self.assertTrue(0 < share <= 100)

    def test_says_when_qsort_was_never_called(self):
        self.assertIn("never called qsort", run(LAUNCHER, "--report", SUBJECT, "providers").stderr)

    def test_threads_add_up(self):
        report = run(LAUNCHER, "--report", SUBJECT, "threads").stderr
        self.assertRegex(report, r"by_value +8 +80000")

    def test_a_child_reports_only_its_own_sorts(self):
        report = run(LAUNCHER, "--report", SUBJECT, "fork").stderr
        self.assertEqual(re.findall(r"by_value +(\d+)", report), ["2", "1"])

    def test_survives_closed_standard_error(self):
        self.assertIn("by_value", run(LAUNCHER, "--report", SUBJECT, "close").stderr)

    def test_file_is_started_afresh_and_shared_by_processes(self):
        (self.folder / "report").write_text("stale")
        done = run(LAUNCHER, "--report-file=report", "sh", "-c", '"$0" close; cd /; "$0"', SUBJECT,
                   cwd=self.folder)
        report = (self.folder / "report").read_text()
        self.assertEqual((done.stderr, report.count("by_value"), "stale" in report), ("", 2, False))

    def test_file_through_the_variable_alone(self):
        run(SUBJECT, "close", cwd=self.folder, LD_PRELOAD=LIBRARY, SNQSORT_REPORT_FILE="report")
        self.assertIn("by_value", (self.folder / "report").read_text())

    def test_unwritable_file_loses_nothing(self):
        path = self.folder / "missing" / "report"
        refused = run(LAUNCHER, f"--report-file={path}", SUBJECT)
        self.assertEqual((refused.returncode, refused.stdout), (125, ""))
        self.assertIn("cannot write", refused.stderr)
        done = run(SUBJECT, LD_PRELOAD=LIBRARY, SNQSORT_REPORT_FILE=str(path))
        self.assertRegex(done.stderr, r"(?s)cannot write.*by_value")


class Check(unittest.TestCase):
    def test_sound_comparators_pass(self):
        done = run(LAUNCHER, "--check", SUBJECT)
        self.assertEqual(done.stdout, run(SUBJECT).stdout)
        self.assertIn("2 of 2 calls gave the same result as libc", done.stderr)
        self.assertNotRegex(done.stderr, "contradicts|differs|gain")

    def test_an_inconsistent_comparator_is_named_and_libc_decides(self):
        plain = run(SUBJECT, "overflow").stdout
        self.assertNotEqual(run(LAUNCHER, SUBJECT, "overflow").stdout, plain)
        done = run(SUBJECT, "overflow", LD_PRELOAD=LIBRARY, SNQSORT_CHECK="1")
        self.assertEqual(done.stdout, plain)
        self.assertIn("by_overflowing_difference: the result differs", done.stderr)
        self.assertIn("by_overflowing_difference: the comparator contradicts itself", done.stderr)

    def test_with_the_report_it_shows_the_gain(self):
        report = run(LAUNCHER, "--check", "--report", SUBJECT).stderr
        self.assertRegex(report, r"a gain of \d+\.\d+x")


class Launcher(InTemporaryFolder):
    def compile(self, *flags):
        program = self.folder / "program"
        built = run("gcc", "-xc", "-", "-o", program, *flags, stdin="int main(void) { return 0; }")
        if built.returncode:
            self.skipTest(built.stderr)
        return program

    def test_help_and_version(self):
        self.assertIn("--report-file=PATH", run(LAUNCHER, "--help").stdout)
        self.assertRegex(run(LAUNCHER, "--version").stdout, r"\Asnqsort-run \d+\.\d+\.\d+\n\Z")

    def test_bad_usage(self):
        for words, message in [([], "no program"), (["--fast", "true"], "unknown option '--fast'"),
                               (["--report-file"], "needs a path")]:
            done = run(LAUNCHER, *words)
            self.assertEqual(done.returncode, 2)
            self.assertIn(message, done.stderr)

    def test_missing_and_unrunnable_programs(self):
        missing = run(LAUNCHER, "no-such-program")
        self.assertEqual((missing.returncode, missing.stderr),
                         (127, "snqsort-run: no-such-program: program not found\n"))
        self.assertEqual(run(LAUNCHER, self.folder).returncode, 126)

    def test_streams_arguments_status_and_signals_pass(self):
        done = run(LAUNCHER, "sh", "-c", 'cat; echo "$1" >&2; exit 7', "sh", "--help", stdin="in")
        self.assertEqual((done.stdout, done.stderr, done.returncode), ("in", "--help\n", 7))
        self.assertEqual(run(LAUNCHER, "sh", "-c", "kill -TERM $$").returncode, -signal.SIGTERM)

    def test_an_existing_preload_is_kept(self):
        done = run(LAUNCHER, "printenv", "LD_PRELOAD", LD_PRELOAD="libm.so.6")
        self.assertEqual(done.stdout, f"libm.so.6:{LIBRARY}\n")

    def test_works_from_a_folder_with_a_space(self):
        folder = self.folder / "a b"
        folder.mkdir()
        shutil.copy(LAUNCHER, folder)
        shutil.copy(LIBRARY, folder / "libsnqsort.so.0")
        done = run(folder / "snqsort-run", SUBJECT, "providers", LD_LIBRARY_PATH="")
        self.assertIn(str(folder), done.stdout)

    def test_warns_of_static_programs_and_interpreters(self):
        script = self.folder / "script"
        script.write_text(f"#! {self.compile('-static')} -x\n")
        script.chmod(0o755)
        for program in ["program", "script"]:
            done = run(LAUNCHER, program, PATH=str(self.folder))
            self.assertIn("statically linked", done.stderr)
            self.assertEqual(done.returncode, 0)

    def test_warns_of_setuid(self):
        program = self.compile()
        self.assertEqual(run(LAUNCHER, program).stderr, "")
        program.chmod(0o4755)
        self.assertIn("setuid", run(LAUNCHER, program).stderr)

    def test_warns_of_another_architecture(self):
        program = self.compile()
        image = bytearray(program.read_bytes())
        image[18:20] = b"\x02\x00"  # e_machine: SPARC
        program.write_bytes(image)
        self.assertIn("another architecture", run(LAUNCHER, program).stderr)

    def test_warns_of_asan_unless_its_runtime_is_first(self):
        program = self.compile("-fsanitize=address")
        self.assertIn("needs the ASan runtime first", run(LAUNCHER, program).stderr)
        runtime = run("gcc", "-print-file-name=libasan.so").stdout.strip()
        done = run(LAUNCHER, program, LD_PRELOAD=runtime, ASAN_OPTIONS="detect_leaks=0")
        self.assertEqual((done.stderr, done.returncode), ("", 0))

    def test_options_are_ignored_when_the_group_changes(self):
        if os.getuid() != 0 or os.statvfs(self.folder).f_flag & os.ST_NOSUID:
            self.skipTest("needs root, and a file system that honours setgid")
        root = Path(__file__).parent.parent
        program = self.folder / "consumer"
        run("gcc", root / "test/programs/consumer.c", f"-I{root}/include", LIBRARY,
            f"-Wl,-rpath,{BUILD}", "-o", program)
        self.assertIn("qsort took", run(program, SNQSORT_REPORT="1").stderr)
        os.chown(program, 0, 65534)
        program.chmod(0o2755)
        if "NoNewPrivs:\t1" in Path("/proc/self/status").read_text():
            self.skipTest("this process may not gain privileges")
        done = run(program, SNQSORT_REPORT="1", SNQSORT_INFER="0")
        self.assertEqual((done.stderr, done.returncode), ("", 0))


if __name__ == "__main__":
    unittest.main()
