#!/bin/bash
# ./dev lint: formatting and linters on all code; strict warnings and mypy on the source.
set -euo pipefail
. tools/common.sh

need_to_test git clang clang-format clang-tidy shellcheck flake8 mypy mandoc \
    pdqsort-dev libhwy-dev libips4o-dev libtbb-dev libomp-dev

tracked() {
    git ls-files -z --cached --others --exclude-standard "$@"
}

say "clang-format"
tracked '*.c' '*.h' '*.cpp' | xargs -0 clang-format --dry-run --Werror

say "the direction of includes"
python3 -B tools/check_includes.py src

say "shellcheck, flake8, mypy, mandoc"
tracked '*.sh' dev .ci/run | xargs -0 shellcheck --external-sources
tracked '*.py' | xargs -0 /usr/bin/flake8
tracked '*.py' ':!test' | xargs -0 /usr/bin/mypy --no-error-summary
tracked '*.[1-9]' | xargs -0 mandoc -T lint -W warning

say "compiler warnings"
configure build-lint -Dtests=enabled -Dwerror=true
quietly ninja -C build-lint all benchmarks examples/demo examples/family test/huge test/sloppy_sweep

# Clang's build has the fuzzer too, and flags that clang-tidy knows.
say "clang-tidy"
CC=clang CXX=clang++ configure build-tidy -Dtests=enabled
quietly ninja -C build-tidy src/networks.h src/split_tables.h
quietly run-clang-tidy -quiet -p build-tidy
