#!/bin/bash
# ./dev test: the suite in one or more builds. Each has a directory of its own, build-NAME.
set -euo pipefail
. tools/common.sh

everything=(default asan clang distribution tsan valgrind no-avx2 aarch64 i686 armel musl install packages)

counts=$(mktemp)
trap 'rm -f "$counts"' EXIT

# Meson counts programs. This counts the tests in them, as cmocka and unittest report those.
count_passed() {
    awk '/^\[  PASSED  \] [0-9]+ test/ { n += $4 }
         /^Ran [0-9]+ test/ { n += $2 }
         /^OK \(skipped=/ { split($2, parts, /[=)]/); n -= parts[2] }
         END { print n + 0 }' "$@"
}

# suite DIRECTORY [MESON SETUP OPTIONS...] [-- MESON TEST OPTIONS...]
suite() {
    local directory=$1 setup=()
    shift
    while [ $# -gt 0 ] && [ "$1" != -- ]; do
        setup+=("$1")
        shift
    done
    shift || true
    configure "$directory" -Dtests=enabled "${setup[@]}"
    quietly ninja -C "$directory"
    rm -f "$directory"/meson-logs/testlog*
    meson test -C "$directory" --no-rebuild --print-errorlogs "$@"
    local count
    count=$(count_passed "$directory"/meson-logs/testlog*.txt)
    # Meson counts an empty selection as a success.
    [ "$count" -gt 0 ] || die "no test ran in $directory"
    echo "$count" >>"$counts"
}

test_default() {
    need_to_test clang locales musl-tools
    suite build-dev
}

sanitized=(-Doptimization=2 -Db_lundef=false)

test_asan() {
    need_to_test
    suite build-asan "${sanitized[@]}" -Db_sanitize=address,undefined \
        -Dc_args='-g1 -fno-sanitize-recover=all'
}

test_tsan() {
    need_to_test
    # GCC's ThreadSanitizer cannot start under wide address randomisation.
    local unrandomised=(setarch "$(uname -m)" -R)
    "${unrandomised[@]}" true 2>/dev/null || unrandomised=(env)
    suite build-tsan "${sanitized[@]}" -Db_sanitize=thread -Dc_args=-g1 -- \
        --wrapper "${unrandomised[*]}" --suite resources --suite comparators --suite typed_int
}

test_clang() {
    need_to_test clang
    CC=clang CXX=clang++ suite build-clang -Dwerror=true
}

test_distribution() {
    need_to_test dpkg-dev
    eval "$(DEB_BUILD_MAINT_OPTIONS='hardening=+all optimize=+lto' dpkg-buildflags --export=sh)"
    suite build-distribution -Dbuildtype=plain -Db_lto=true
}

# Valgrind's CPU has no AVX-512, and the confinement tests need the real kernel and stack.
test_valgrind() {
    need_to_test valgrind
    SNQSORT_INFER=1 suite build-dev -- --timeout-multiplier 4 \
        --no-suite avx512 --no-suite confinement --no-suite trace --no-suite script \
        --wrapper 'valgrind -q --error-exitcode=1 --leak-check=full'
    LD_PRELOAD=$PWD/build-dev/libsnqsort.so valgrind -q --error-exitcode=1 build-dev/test/subject
}

test_no-avx2() {
    need_to_test qemu-user
    local old_cpu=(qemu-x86_64 -cpu Nehalem)
    suite build-dev -- --timeout-multiplier 4 --suite portable --wrapper "${old_cpu[*]}"
    "${old_cpu[@]}" build-dev/test/networks | grep 'on portable' # chosen without SNQSORT_ISA
}

# Unpacks another architecture's cmocka into a directory, leaving the system's packages alone.
fetch_cmocka() (
    local architecture=$1 root=$2
    mkdir -p "$root/lists/partial"
    cd "$root"
    local private=(-o "APT::Architecture=$architecture" -o "APT::Architectures=$architecture"
        -o "Dir::State::Lists=$root/lists" -o "Dir::Cache=$root" -o Dir::State::status=/dev/null)
    quietly apt-get "${private[@]}" update
    quietly apt-get "${private[@]}" download libcmocka0 libcmocka-dev
    for package in *.deb; do
        dpkg-deb -x "$package" .
    done
)

# cross_suite GNU_CPU MESON_CPU_FAMILY DEBIAN_ARCHITECTURE QEMU_CPU
cross_suite() {
    local triplet=$1-linux-gnu root=$PWD/build-$1/cmocka
    need_to_test qemu-user "g++-$triplet"
    [ -d "$root/usr" ] || fetch_cmocka "$3" "$root"
    local libraries=$root/usr/lib/$4-linux-gnu
    cat >"$root/cross.ini" <<END
[binaries]
c = '$triplet-gcc'
cpp = '$triplet-g++'
ar = '$triplet-ar'
objdump = '$triplet-objdump'
pkgconfig = 'pkg-config'
exe_wrapper = ['qemu-$4', '-L', '/usr/$triplet', '-E', 'LD_LIBRARY_PATH=$libraries:/usr/$triplet/lib']
[properties]
needs_exe_wrapper = true
sys_root = '$root'
pkg_config_libdir = '$libraries/pkgconfig'
[host_machine]
system = 'linux'
cpu_family = '$2'
cpu = '$1'
endian = 'little'
END
    [ -f "build-$1/build.ninja" ] || quietly meson setup "build-$1" --cross-file "$root/cross.ini"
    suite "build-$1" -Dwerror=true -- --timeout-multiplier 4
}

test_aarch64() {
    cross_suite aarch64 aarch64 arm64 aarch64
}

test_i686() {
    cross_suite i686 x86 i386 i386
}

# This CPU has no 64-bit atomics, and unwinding tables of its own.
test_armel() {
    need_to_build qemu-user g++-arm-linux-gnueabi
    mkdir -p build-armel
    printf '%s\n' "[binaries]" "c = 'arm-linux-gnueabi-gcc'" "ar = 'arm-linux-gnueabi-ar'" \
        "[host_machine]" "system = 'linux'" "cpu_family = 'arm'" "cpu = 'armv5te'" \
        "endian = 'little'" >build-armel/cross.ini
    [ -f build-armel/build.ninja ] ||
        quietly meson setup build-armel --cross-file build-armel/cross.ini -Dtests=disabled -Dwerror=true
    quietly ninja -C build-armel
    [ "$(objdump -p build-armel/libsnqsort.so | grep NEEDED | grep -cv 'libc\.so\|ld-linux')" = 0 ]
    local on_arm=(qemu-arm -L /usr/arm-linux-gnueabi -E LD_LIBRARY_PATH=build-armel)
    arm-linux-gnueabi-gcc -Iinclude test/programs/consumer.c build-armel/libsnqsort.so -o build-armel/consumer
    "${on_arm[@]}" build-armel/consumer
    echo 'extern "C" int throw_through_qsort(); int main() { return throw_through_qsort(); }' |
        arm-linux-gnueabi-g++ -xc++ - test/hosts/thrower.cpp -xnone build-armel/libsnqsort.so -o build-armel/thrower
    "${on_arm[@]}" build-armel/thrower | grep '^20 caught'
}

# There is no cmocka for musl, and its own qsort is not stable: a plain model is the reference.
test_musl() {
    need_to_build musl-tools
    CC=musl-gcc configure build-musl -Dtests=disabled -Dwerror=true
    quietly ninja -C build-musl
    musl-gcc -Iinclude test/programs/consumer.c build-musl/libsnqsort.so -o build-musl/consumer
    LD_LIBRARY_PATH=build-musl build-musl/consumer
    musl-gcc -O2 -Iinclude -Isrc -Itest/support test/programs/sloppy_sweep.c \
        test/support/{reference,sloppy}.c build-musl/src/libcore.a -o build-musl/sloppy_sweep
    SNQSORT_INFER=0 build-musl/sloppy_sweep | grep '^0 of'
    build-musl/sloppy_sweep | tail -n 1
}

test_install() {
    test/install.sh
}

test_packages() {
    tools/package.sh
}

case ${1-default} in
all) set -- "${everything[@]}" ;;
list) printf '%s\n' "${everything[@]}" && exit ;;
*) set -- "${@:-default}" ;;
esac
for name; do
    declare -F "test_$name" >/dev/null || die "no test build is called $name; try: ${everything[*]}"
done
for name; do
    say "testing: $name"
    before=$(wc -l <"$counts")
    ("test_$name")
    # A build without a suite is one test.
    [ "$(wc -l <"$counts")" -gt "$before" ] || echo 1 >>"$counts"
done
echo "$(awk '{ n += $1 } END { print n }' "$counts") passed, 0 failed; builds: $*"
