#!/bin/bash
# ./dev package: builds the packages from a `meson dist` tarball, which holds the last commit.
set -euo pipefail
. tools/common.sh

need_to_test git xz-utils build-essential debhelper fakeroot lintian rpm cpio cmake
out=$PWD/build-packages
rm -rf "$out"
configure "$out/dist" -Dtests=disabled
quietly meson dist -C "$out/dist" --no-tests --allow-dirty
cd "$out"
cp dist/meson-dist/snqsort-*.tar.xz .
tarball=$(echo snqsort-*.tar.xz)
tree=${tarball%.tar.xz}

say "building the Debian packages"
tar -xf "$tarball"
cp "$tarball" "${tree/-/_}.orig.tar.xz"
cp -r "$tree/packaging/debian" "$tree"
(cd "$tree" && quietly dpkg-buildpackage --no-sign)
lintian --fail-on error,warning snqsort_*.changes

# On Debian, rpm does not know what is installed, so it cannot check the build's dependencies.
say "building the RPM packages"
quietly rpmbuild --nodeps --define "_topdir $out/rpm" --define "_sourcedir $out" \
    --define "_dbpath $out/rpm/db" -ba "$tree/packaging/snqsort.spec"
find rpm -name '*.rpm' -exec cp {} . ';'

say "sorting with each"
for package in ./*.deb; do
    dpkg-deb --extract "$package" from-debian
done
"$tree/test/sorts_a_real_program.sh" from-debian/usr/bin/snqsort-run
mkdir from-rpm
rpm2cpio "$tree"-*."$(uname -m)".rpm | (cd from-rpm && cpio -id --quiet)
"$tree/test/sorts_a_real_program.sh" from-rpm/usr/bin/snqsort-run
ls -1 "$out"/*.deb "$out"/*.rpm
