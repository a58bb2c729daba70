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
test -s prefix/share/man/man3/snqsort_int.3
test -s prefix/share/doc/snqsort/docs/contract.md
test -s prefix/share/man/man1/snqsort-run.1

say "pkg-config, from C99 and C++"
read -ra flags <<<"$(pkg-config --cflags --libs snqsort)"
cc -std=c99 "${strict[@]}" "$consumer" "${flags[@]}" -o c99
c++ -xc++ "${strict[@]}" "$consumer" "${flags[@]}" -o cpp
LD_LIBRARY_PATH=$libraries ./c99
LD_LIBRARY_PATH=$libraries ./cpp

cc "${strict[@]}" clone/examples/family.c "${flags[@]}" -o family
LD_LIBRARY_PATH=$libraries ./family | diff - <(sed -n '/^the least is/,/^the last in/p' clone/docs/interface.md)

say "with the calls in a shared library"
cc -shared -fPIC -Dmain=work -D'snqsort_double(a, n)=for (int k = 0; k < n; k++) a[k] = k' \
    -D'snqsort_version()=""' -D'snqsort_isa()=""' -DSNQSORT_H -I prefix/include "$consumer" -o libwork.so
echo 'int work(void); int main(void) { return work(); }' >main.c
cc -Wl,--as-needed main.c libwork.so "${flags[@]}" -o indirect
LD_LIBRARY_PATH=$libraries:. ./indirect

say "statically"
read -ra flags <<<"$(pkg-config --static --cflags --libs snqsort)"
cc -static "$consumer" "${flags[@]}" -o static
./static

say "CMake"
mkdir cmake
cat >cmake/CMakeLists.txt <<END
cmake_minimum_required(VERSION 3.19)
project(consumer C)
find_package(snqsort 0.1...1.0 QUIET)
if(snqsort_FOUND)
  message(FATAL_ERROR "a range that excludes this version was accepted")
endif()
find_package(snqsort 1.0 REQUIRED PATHS "$libraries/cmake/snqsort")
add_executable(indirect "$work/main.c")
target_link_libraries(indirect -Wl,--as-needed "$work/libwork.so" snqsort::snqsort)
add_executable(consumer "$consumer")
target_link_libraries(consumer snqsort::snqsort)
END
quietly cmake -S cmake -B cmake/build -DCMAKE_PREFIX_PATH="$work/prefix" \
    -Dsnqsort_DIR="$libraries/cmake/snqsort"
quietly cmake --build cmake/build
cmake/build/consumer
LD_LIBRARY_PATH=. cmake/build/indirect

say "the launcher, after the installation has moved"
mv prefix moved
[ "$(moved/bin/snqsort-run printenv LD_PRELOAD)" = "$work/moved/lib/elsewhere/libsnqsort.so.0.0.0" ]
clone/test/sorts_a_real_program.sh moved/bin/snqsort-run

say "a Meson subproject"
mkdir -p parent/subprojects
printf '[wrap-git]\nurl = %s\nrevision = HEAD\n' "$repository" >parent/subprojects/snqsort.wrap
cat >parent/meson.build <<END
project('parent', 'c')
executable('consumer', '$consumer', dependencies: dependency('snqsort'), install: true)
END
quietly meson setup parent/build parent --force-fallback-for snqsort --prefix "$work/parents" --libdir lib
quietly meson install -C parent/build
parent/build/consumer
[ "$(cd parents && find . -type f | sort | xargs)" = "./bin/consumer ./lib/libsnqsort.so.0.0.0" ]
