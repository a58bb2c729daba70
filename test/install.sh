#!/bin/bash
# Installs from a clone of the last commit, and uses the result in each way that the manual names.
set -euo pipefail
. tools/common.sh

need_to_test git cmake make
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
repository=file://$PWD
consumer=$PWD/test/programs/consumer.c
cd "$work"

git clone -q "$repository" clone
quietly meson setup clone/build clone --prefix "$work/prefix" --libdir lib/elsewhere -Dtests=disabled
quietly meson install -C clone/build
libraries=$work/prefix/lib/elsewhere
export PKG_CONFIG_PATH=$libraries/pkgconfig
strict=(-Wall -Wextra -pedantic -Werror)
test -s prefix/share/man/man3/snqsort.3
test -s prefix/share/man/man1/snqsort-run.1

say "pkg-config, from C99 and C++"
read -ra flags <<<"$(pkg-config --cflags --libs snqsort)"
cc -std=c99 "${strict[@]}" "$consumer" "${flags[@]}" -o c99
c++ -xc++ "${strict[@]}" "$consumer" "${flags[@]}" -o cpp
LD_LIBRARY_PATH=$libraries ./c99
LD_LIBRARY_PATH=$libraries ./cpp

cc "${strict[@]}" clone/examples/family.c "${flags[@]}" -o family
LD_LIBRARY_PATH=$libraries ./family | diff - <(sed -n '/^the least is/,/^the winner/p' clone/docs/interface.md)

say "statically"
read -ra flags <<<"$(pkg-config --static --cflags --libs snqsort)"
cc -static "$consumer" "${flags[@]}" -o static
./static

say "CMake"
mkdir cmake
cat >cmake/CMakeLists.txt <<END
cmake_minimum_required(VERSION 3.13)
project(consumer C)
find_package(snqsort 1.0 REQUIRED)
add_executable(consumer "$consumer")
target_link_libraries(consumer snqsort::snqsort)
END
quietly cmake -S cmake -B cmake/build -DCMAKE_PREFIX_PATH="$work/prefix" \
    -Dsnqsort_DIR="$libraries/cmake/snqsort"
quietly cmake --build cmake/build
cmake/build/consumer

say "the launcher, after the installation has moved"
mv prefix moved
[ "$(moved/bin/snqsort-run printenv LD_PRELOAD)" = "$work/moved/lib/elsewhere/libsnqsort.so.0.0.0" ]

say "a Meson subproject"
mkdir -p parent/subprojects
printf '[wrap-git]\nurl = %s\nrevision = HEAD\n' "$repository" >parent/subprojects/snqsort.wrap
cat >parent/meson.build <<END
project('parent', 'c')
executable('consumer', '$consumer', dependencies: dependency('snqsort'))
END
quietly meson setup parent/build parent --force-fallback-for snqsort
quietly ninja -C parent/build consumer
parent/build/consumer
