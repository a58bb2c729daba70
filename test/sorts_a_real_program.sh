#!/bin/bash
# usage: sorts_a_real_program.sh LAUNCHER. The library must be the one installed beside it.
set -euo pipefail

launcher=$1
prefix=$(realpath "$(dirname "$launcher")/..")
[[ "$("$launcher" printenv LD_PRELOAD)" = "$prefix"/* ]]

libc=$(cc -print-file-name=libc.so.6)
cmp <(nm -D "$libc") <("$launcher" nm -D "$libc")
"$launcher" --check nm -D "$libc" 2>&1 >/dev/null | grep -E ' ([1-9][0-9]*) of \1 calls? gave the same'
