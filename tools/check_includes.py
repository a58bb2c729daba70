#!/usr/bin/env python3
"""Fail if a file in src/ includes one from a folder above its own."""

from __future__ import annotations

import re
import sys
from pathlib import Path

# From the top down, as in docs/architecture.md. "." stands for the files directly in src/.
FOLDERS = [".", "route", "trace", "guess", "verify", "records", "order", "plan", "merge", "typed",
           "networks", "base"]


def folder_of(path: Path) -> str:
    return path.parts[0] if len(path.parts) > 1 else "."


def complaints(source: Path) -> list[str]:
    found = []
    for file in sorted(source.rglob("*.[ch]")):
        own = folder_of(file.relative_to(source))
        if own not in FOLDERS:
            found.append(f"{file}: {own}/ has no place in {Path(__file__).name}")
            continue
        above = FOLDERS[:FOLDERS.index(own)]
        for number, line in enumerate(file.read_text().splitlines(), 1):
            match = re.match(r'\s*#\s*include\s*["<](.*)[">]', line)
            # The compiler looks beside the file first. What is in neither place is not ours.
            places = [folder / match[1] for folder in (file.parent, source)] if match else []
            target = next((place.resolve() for place in places if place.exists()), None)
            if target and (not target.is_relative_to(source.resolve())
                           or folder_of(target.relative_to(source.resolve())) in above):
                found.append(f"{file}:{number}: {own}/ may not include upwards: {line.strip()}")
    return found


if __name__ == "__main__":
    sys.exit("\n".join(complaints(Path(sys.argv[1]))) or None)
