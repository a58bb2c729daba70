#!/bin/bash
# ./dev fuzz [SECONDS] [LIBFUZZER OPTIONS...]. The corpus and any failing input stay in build-fuzz.
set -euo pipefail
. tools/common.sh

seconds=${1-900}
shift || true
[[ $seconds =~ ^[1-9][0-9]*$ ]] || die "the time must be a number of seconds, not '$seconds'"
need_to_test clang libclang-rt-dev
CC=clang CXX=clang++ configure build-fuzz -Dtests=enabled -Doptimization=2 -Ddebug=true \
    -Db_sanitize=address,undefined -Db_lundef=false \
    -Dc_args='-fsanitize=fuzzer-no-link -fno-sanitize-coverage=trace-cmp -fno-sanitize-recover=all'
quietly ninja -C build-fuzz test/fuzz
cd build-fuzz
mkdir -p corpus
quietly test/fuzz -max_total_time="$seconds" -max_len=256 -len_control=0 -verbosity=0 -print_funcs=0 \
    "$@" corpus
echo "No difference from libc; the corpus has $(find corpus -type f | wc -l) inputs."
