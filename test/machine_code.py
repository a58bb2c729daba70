"""Reads functions out of a built file, for the tests and for the paper's experiments."""

import re
import subprocess
from pathlib import Path

CONDITIONAL_BRANCH = re.compile(r"j(?!mp)[a-z]+|b\.[a-z]+|[ct]bn?z")


def branches_by_function(objdump: str, path: Path) -> dict[str, int]:
    """Count the conditional branches of each function, on x86 or aarch64."""
    listing = subprocess.run([objdump, "-dC", "--no-show-raw-insn", path], check=True,
                             capture_output=True, text=True).stdout
    return {name: sum(bool(CONDITIONAL_BRANCH.fullmatch(mnemonic))
                      for mnemonic in re.findall(r":\t(\S+)", body))
            for name, body in re.findall(r"^[0-9a-f]+ <(.+)>:\n((?:.+\n)*)", listing, re.M)}
