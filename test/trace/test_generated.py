"""Generated comparators are proved, however they are compiled. Near misses get libc's result."""

import itertools
import os
import shutil
import subprocess
import tempfile
import unittest
from collections import Counter
from pathlib import Path

from generate import source

HERE = Path(__file__).parent
RUNNER = os.environ["RUNNER"].splitlines()
COUNT = int(os.environ.get("COMPARATORS", 60))
HARDENINGS = [["-fPIC", "-fstack-protector-all", "-fcf-protection=full"],
              ["-fno-pie", "-no-pie", "-fno-stack-protector", "-fcf-protection=none"]]
INPUTS = 7


class Generated(unittest.TestCase):
    def test_each_compiler_and_option(self):
        folder = Path(tempfile.mkdtemp())
        self.addCleanup(shutil.rmtree, folder)
        subprocess.run(["localedef", "-i", "en_US", "-f", "UTF-8", folder / "en_US.UTF-8"],
                       capture_output=True, check=False)  # without it, the locale stays C
        compilers = filter(shutil.which, ["gcc", "clang"])
        builds = list(itertools.product(compilers, ["-O0", "-O2", "-O3", "-Os"], HARDENINGS))
        missed = []
        for seed, (compiler, level, hardening) in enumerate(builds):
            with self.subTest(compiler=compiler, level=level, hardening=hardening[0]):
                subprocess.run([compiler, level, *hardening, "-w", f"-I{HERE}", "-xc", "-",
                                "-xnone", *RUNNER,
                                "-Wl,--wrap=snq_cost_of_merges,--wrap=snq_save_for_trace",
                                "-Wl,-z,now", "-o", folder / "run"],
                               input=source(seed, COUNT), text=True, check=True)
                locale = {"LOCPATH": str(folder), "LC_ALL": "en_US.UTF-8" if seed % 3 else "C"}
                done = subprocess.run([folder / "run"], capture_output=True, text=True,
                                      check=False, env=locale)
                self.assertEqual(done.returncode, 0, done.stdout[-500:])
                counts = Counter(line.split(":")[0] for line in done.stdout.splitlines())
                self.assertEqual(counts["wrong"] + counts["deep"] + counts["unverified"], 0,
                                 done.stdout)
                missed += [f"{compiler} {level} {line}" for line in done.stdout.splitlines()
                           if line.startswith(("unproved", "untraced"))]
        # Compilers rearrange some remainders and loops, and a few ties outlast the budget.
        self.assertLess(len(missed), len(builds) * COUNT * INPUTS * 0.015, "\n".join(missed))


if __name__ == "__main__":
    unittest.main()
