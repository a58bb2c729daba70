"""snqsort-run: its options, its warnings, and how it stands in for the program."""

import os
import select
import shutil
import signal
import subprocess
import sys
import time
import unittest
from pathlib import Path

from running import BUILD, CONSUMER, LAUNCHER, LIBRARY, SUBJECT, TESTS, InTemporaryFolder, run

EMPTY = "int main(void) { return 0; }"


def children_of(parent):
    def is_child(process):
        try:
            return f"PPid:\t{parent}\n" in (process / "status").read_text(errors="replace")
        except OSError:  # it has ended
            return False
    return [int(process.name) for process in Path("/proc").glob("[0-9]*") if is_child(process)]


class Launcher(InTemporaryFolder):
    def test_help_and_version(self):
        self.assertIn("--report-file=PATH", run(LAUNCHER, "--help").stdout)
        self.assertRegex(run(LAUNCHER, "--version").stdout, r"\Asnqsort-run \d+\.\d+\.\d+\n\Z")

    def test_bad_usage(self):
        for words, message in [([], "no program"), (["--fast", "true"], "unknown option '--fast'"),
                               (["--report-file"], "needs a path"),
                               (["--error-exitcode=x", "true"], "from 0 to 255"),
                               (["--format=xml", "true"], "text or json, not 'xml'"),
                               (["--format"], "text or json"),
                               (["--error-exitcode"], "from 0 to 255")]:
            done = run(LAUNCHER, *words)
            self.assertEqual(done.returncode, 2)
            self.assertIn(message, done.stderr)

    def test_missing_and_unrunnable_programs(self):
        missing = run(LAUNCHER, "no-such-program")
        self.assertEqual((missing.returncode, missing.stderr),
                         (127, "snqsort-run: no-such-program: program not found\n"))
        self.assertEqual(run(LAUNCHER, self.folder).returncode, 126)

    def test_streams_arguments_status_and_signals_pass(self):
        for launcher in [[LAUNCHER], [LAUNCHER, f"--report-file={self.folder}/report"]]:
            done = run(*launcher, "sh", "-c", 'cat; echo "$1" >&2; exit 7', "sh", "--help",
                       stdin="in")
            self.assertEqual((done.stdout, done.stderr, done.returncode), ("in", "--help\n", 7))
            self.assertEqual(run(*launcher, "sh", "-c", "kill -TERM $$").returncode,
                             -signal.SIGTERM)

    def test_a_waiting_launcher_passes_signals_on(self):
        script = "trap 'exit 9' USR1; echo ready; exec >&-; while :; do sleep 0.02; done"
        for number, status in [(signal.SIGUSR1, 9), (signal.SIGTERM, -signal.SIGTERM)]:
            with subprocess.Popen([LAUNCHER, "--report", "sh", "-c", script], text=True,
                                  stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                                  env=os.environ | {"TMPDIR": str(self.folder)}) as launcher:
                self.assertEqual(launcher.stdout.read(), "ready\n")  # it has closed its copy too
                launcher.send_signal(number)
                self.assertEqual(launcher.wait(timeout=30), status)
                self.assertIn("never called qsort", launcher.stderr.read())
            self.assertEqual(list(self.folder.iterdir()), [])

    def test_a_descriptor_closes_when_the_command_closes_it(self):
        for wanted in [3, 9, 700]:
            reading, writing = os.pipe()
            script = f'exec {wanted}>&{writing}; exec "$@"' if wanted == writing else (
                f'exec {wanted}>&{writing} {writing}>&-; exec "$@"')
            with open(reading, "rb") as pipe, subprocess.Popen(
                    ["bash", "-c", script, "bash", LAUNCHER, f"--report-file={self.folder}/report",
                     "bash", "-c", f"echo last >&{wanted}; exec {wanted}>&-; read"],
                    pass_fds=[writing], stdin=subprocess.PIPE) as launcher:
                os.close(writing)
                self.assertEqual(pipe.readline(), b"last\n")
                self.assertEqual(select.select([pipe], [], [], 10)[0], [pipe])
                launcher.communicate(b"\n")
            self.assertIn("verdict", (self.folder / "report").read_text())

    def test_an_existing_preload_is_kept(self):
        done = run(LAUNCHER, "printenv", "LD_PRELOAD", LD_PRELOAD="libm.so.6")
        self.assertEqual(done.stdout, f"libm.so.6:{LIBRARY}\n")

    def test_works_from_folders_that_the_loader_cannot_name(self):
        for name in ["a b", "a;b", "a b;c", "$LIB", "a:b"]:
            folder = self.folder / name
            folder.mkdir()
            shutil.copy(LAUNCHER, folder)
            shutil.copy(LIBRARY, folder / "libsnqsort.so.0")
            done = run(folder / "snqsort-run", "env", "-u", "LD_LIBRARY_PATH", SUBJECT, "providers",
                       TMPDIR=str(self.folder))
            self.assertEqual(Path(done.stdout.splitlines()[0]).resolve().parent, folder)
        (self.folder / f"snqsort-{os.geteuid()}").chmod(0o777)
        refused = run(folder / "snqsort-run", "true", TMPDIR=str(self.folder))
        self.assertEqual(refused.returncode, 125)

    def test_warns_of_musl_and_runs_the_program(self):
        done = run(LAUNCHER, self.compile(compiler="musl-gcc", source=EMPTY))
        self.assertIn("musl", done.stderr)
        self.assertEqual(done.returncode, 0)

    def test_warns_of_static_programs_and_interpreters(self):
        script = self.folder / "script"
        script.write_text(f"#! {self.compile('-static', source=EMPTY)} -x\n")
        script.chmod(0o755)
        for program in ["program", "script"]:
            done = run(LAUNCHER, program, PATH=str(self.folder))
            self.assertIn("statically linked", done.stderr)
            self.assertEqual(done.returncode, 0)

    def test_warns_of_setuid_only_if_the_user_changes(self):
        program = self.compile(source=EMPTY)
        program.chmod(0o6755)
        self.assertEqual(run(LAUNCHER, program).stderr, "")
        if os.getuid() == 0 and not os.statvfs(self.folder).f_flag & os.ST_NOSUID:
            os.chown(program, 65534, 0)
            program.chmod(0o4755)
            self.assertIn("setuid", run(LAUNCHER, program).stderr)

    def test_warns_of_another_architecture(self):
        program = self.compile(source=EMPTY)
        image = bytearray(program.read_bytes())
        image[18:20] = b"\x02\x00"  # e_machine: SPARC
        program.write_bytes(image)
        self.assertIn("another architecture", run(LAUNCHER, program).stderr)

    def test_warns_of_asan_unless_its_runtime_is_first(self):
        program = self.compile("-fsanitize=address", source=EMPTY)
        self.assertIn("needs the ASan runtime first", run(LAUNCHER, program).stderr)
        waived = run(LAUNCHER, program, ASAN_OPTIONS="detect_leaks=0:verify_asan_link_order=0")
        self.assertEqual((waived.stderr, waived.returncode), ("", 0))
        runtime = run("gcc", "-print-file-name=libasan.so").stdout.strip()
        done = run(LAUNCHER, program, LD_PRELOAD=runtime, ASAN_OPTIONS="detect_leaks=0")
        self.assertEqual((done.stderr, done.returncode), ("", 0))

    def test_options_are_ignored_when_the_group_changes(self):
        if os.getuid() != 0 or os.statvfs(self.folder).f_flag & os.ST_NOSUID:
            self.skipTest("needs root, and a file system that honours setgid")
        program = self.compile(*CONSUMER, LIBRARY, f"-Wl,-rpath,{BUILD}")
        self.assertIn("qsort takes", run(program, SNQSORT_REPORT="1").stderr)
        os.chown(program, 0, 65534)
        program.chmod(0o2755)
        if "NoNewPrivs:\t1" in Path("/proc/self/status").read_text():
            self.skipTest("this process may not gain privileges")
        done = run(program, SNQSORT_REPORT="1", SNQSORT_INFER="0")
        self.assertEqual((done.stderr, done.returncode), ("", 0))


class Signals(InTemporaryFolder):
    """Each arrives once. The program prints a line for each, and ends when its input does."""

    def start(self, *before, leaves_group=False):
        program = self.compile(TESTS / "programs/signal_counter.c")
        self.process = subprocess.Popen(
            [*before, LAUNCHER, "--report", program, *(["leave"] if leaves_group else [])],
            text=True, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
            start_new_session=True)
        self.addCleanup(self.process.kill)
        self.assertEqual(self.process.stdout.readline(), "ready\n")
        return self.process.pid

    def assert_arrives(self, number):
        self.assertEqual(self.process.stdout.readline(), f"{int(number)}\n")

    def assert_no_more(self, launcher):
        # The launcher takes lower numbers first, so this one comes after any that it still holds.
        os.kill(launcher, signal.SIGRTMAX)
        self.assert_arrives(signal.SIGRTMAX)

    def finish(self):
        self.assertEqual(self.process.communicate(timeout=30)[0], "")

    def test_sent_to_the_group_or_to_the_launcher(self):
        for leaves_group in [False, True]:
            launcher = self.start(leaves_group=leaves_group)
            for number in [signal.SIGTERM, signal.SIGINT, signal.SIGCONT, signal.SIGRTMIN]:
                for send in [os.killpg, os.kill, os.killpg]:
                    send(launcher, number)
                    self.assert_arrives(number)
                    self.assert_no_more(launcher)
            self.finish()

    def test_queued_signals_keep_their_count(self):
        launcher = self.start()
        for send in [os.kill, os.killpg, os.kill] * 20:
            send(launcher, signal.SIGRTMIN)
        for _ in range(60):
            self.assert_arrives(signal.SIGRTMIN)
        self.assert_no_more(launcher)
        self.finish()

    def test_sent_by_timeout_to_both(self):
        timeout = self.start("timeout", "100")
        os.kill(timeout, signal.SIGALRM)
        self.assert_arrives(signal.SIGTERM)
        self.assert_arrives(signal.SIGCONT)  # timeout follows up with this one
        self.assert_no_more(children_of(timeout)[0])
        self.finish()

    def test_sent_to_the_launcher_and_a_moment_later_to_the_group(self):
        launcher = self.start()
        began = time.monotonic()
        os.kill(launcher, signal.SIGTERM)
        time.sleep(0.003)
        os.killpg(launcher, signal.SIGTERM)
        is_one_occasion = time.monotonic() - began < 0.02
        self.assert_arrives(signal.SIGTERM)
        if not is_one_occasion:
            self.process.communicate(timeout=30)
            self.skipTest("the machine was too busy")
        self.assert_no_more(launcher)
        self.finish()

    def test_a_stopped_job_goes_on_once(self):
        launcher = self.start()
        os.killpg(launcher, signal.SIGSTOP)
        os.waitpid(launcher, os.WUNTRACED)
        os.killpg(launcher, signal.SIGCONT)
        self.assert_arrives(signal.SIGCONT)
        self.assert_no_more(launcher)
        self.finish()

    def test_a_stop_is_not_passed_on_after_the_job_went_on(self):
        launcher = self.start()
        os.killpg(launcher, signal.SIGTSTP)
        self.assert_arrives(signal.SIGTSTP)
        time.sleep(0.005)  # so that the launcher has most likely taken it, and still holds it
        os.killpg(launcher, signal.SIGCONT)
        self.assert_arrives(signal.SIGCONT)
        self.assert_no_more(launcher)
        self.finish()

    def test_sent_by_the_command_to_its_parent(self):
        parent = """if 1:
            import signal, subprocess, sys
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGRTMIN])
            subprocess.run(sys.argv[1:])
            while signal.sigtimedwait([signal.SIGRTMIN], 0):
                print("had one")"""
        for target in ["$PPID", "0"]:
            for rest in ["", "sleep 0.1"]:
                done = run("setsid", "-w", sys.executable, "-c", parent, LAUNCHER, "--report",
                           "bash", "-c", f"trap '' RTMIN; kill -RTMIN {target}; {rest}")
                self.assertEqual(done.stdout, "had one\n", (target, rest))

    def test_only_the_launcher_bears_its_name(self):
        launcher = self.start()
        self.assert_no_more(launcher)
        names = [Path(f"/proc/{pid}/{part}").read_text()
                 for pid in children_of(launcher) for part in ["comm", "cmdline"]]
        self.assertEqual((len(names), [name for name in names if "snqsort-run" in name]), (4, []))
        self.finish()


class Orphans(InTemporaryFolder):
    def run_daemon(self, first="true"):
        """Its child runs until the launcher has ended."""
        reading, writing = os.pipe()
        with open(reading), open(writing, "w"):
            return subprocess.run(
                [LAUNCHER, "--error-exitcode=3", "sh", "-c",
                 f"{first}; setsid cat /dev/fd/{reading} >/dev/null 2>&1 &"],
                pass_fds=[reading], capture_output=True, text=True, timeout=60, check=False)

    def test_a_daemon_is_said_to_be_uncounted_and_does_not_pass(self):
        done = self.run_daemon()
        self.assertRegex(done.stderr, r"(?s)still running.*not counted.*SNQSORT_REPORT_FILE=")
        self.assertNotIn("never", done.stderr)
        self.assertEqual(done.returncode, 3)

    def test_sorts_before_the_fork_are_reported(self):
        done = self.run_daemon(SUBJECT)
        self.assertRegex(done.stderr, r"(?s)2 of 2 calls.*still running")
        self.assertEqual(done.returncode, 3)

    def test_orphans_that_have_ended_are_counted(self):
        done = run(LAUNCHER, "--error-exitcode=3", "sh", "-c", '("$0" &) | cat', SUBJECT)
        self.assertIn("2 of 2 calls", done.stderr)
        self.assertNotIn("still running", done.stderr)

    def test_the_shells_own_children_are_no_orphans(self):
        done = run("bash", "-c", 'exec "$0" --report true 2> >(cat)', LAUNCHER)
        self.assertRegex(done.stdout, r"never called qsort\n  verdict: makes no difference\n\Z")


if __name__ == "__main__":
    unittest.main()
