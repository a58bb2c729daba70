"""What the built library exports, needs and is made of."""

import os
import re
import subprocess
import unittest
from pathlib import Path

from machine_code import branches_by_function

ROOT = Path(__file__).parent.parent
LIBRARY = Path(os.environ["BUILD"]) / "libsnqsort.so"
OBJDUMP = os.environ["OBJDUMP"]


def dump(option):
    return subprocess.run([OBJDUMP, option, LIBRARY], check=True, capture_output=True,
                          text=True).stdout


class Binary(unittest.TestCase):
    def test_exports_are_the_released_symbols_without_versions(self):
        released = re.findall(r"^ (\w+)@Base",
                              (ROOT / "packaging/debian/libsnqsort0.symbols").read_text(), re.M)
        exported = [line.split()[-2:] for line in dump("-T").splitlines()
                    if re.match(r"[0-9a-f]+ [g ][w ]", line) and "*UND*" not in line]
        self.assertCountEqual(exported, [["Base", name] for name in released])
        declared = re.findall(r"^(?:void |int |const char \*)(snqsort\w*)\(",
                              (ROOT / "include/snqsort.h").read_text(), re.M)
        self.assertCountEqual(declared + ["qsort", "qsort_r"], released)

    def test_needs_only_libc_and_the_unwinder(self):
        self.assertRegex(dump("-p"), r"SONAME +libsnqsort\.so\.0\n")
        for needed in re.findall(r"NEEDED +(\S+)", dump("-p")):
            self.assertRegex(needed, r"^(libc\.|libgcc_s\.|ld-linux)")

    def test_portable_networks_hold_no_conditional_branch(self):
        branches = branches_by_function(OBJDUMP, LIBRARY)
        self.assertGreater(branches["snq_route"], 0)
        # A 32-bit CPU compares 64-bit keys in two steps, which compilers may join by a branch.
        for bits in [32, 64] if "elf64" in dump("-f") else [32]:
            for inputs in range(2, 17):
                found = [count for name, count in branches.items()
                         if name.split(".")[0] == f"network_{inputs}_of_{bits}"]
                self.assertEqual(found, [0], f"{inputs} keys of {bits} bits")


if __name__ == "__main__":
    unittest.main()
