#!/usr/bin/env bash
# Builds two Debian packages, of which a machine takes one: `tachylite`, which lives beside another
# GL, and `tachylite-libgl`, which is the machine's only GL.
# MACHINE=aarch64 packages what was built for Arm on another machine.
# Usage: deb.sh [OUTPUT_FOLDER]
set -euo pipefail
cd "$(dirname "$0")/.."

built=${TARGET_DIR:-target}/${MACHINE:+$MACHINE-unknown-linux-gnu/}${PROFILE:-release}
output=${1:-${TARGET_DIR:-target}}
version=$(${MACHINE:+"qemu-$MACHINE"} "$built/tachylite" --version | cut -d ' ' -f 2)
architecture=$(dpkg --print-architecture)
[[ ${MACHINE:-} != aarch64 ]] || architecture=arm64
libc=$(getconf GNU_LIBC_VERSION | cut -d ' ' -f 2)
gl_packages=(libgl1 libglx0 libopengl0 libegl1 libgles1 libgles2)
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

# Arguments: the name, SYSTEM_GL, the relations to other packages, and the last line of the description.
package() {
  local root=$stage/$1
  DESTDIR=$root PREFIX=/usr SYSTEM_GL=$2 packaging/install.sh install
  "${MACHINE:+$MACHINE-linux-gnu-}strip" --strip-unneeded "$root/usr/bin/tachylite" "$root"/usr/lib/*/libtachylite.so
  gzip -9n "$root/usr/share/man/man1/tachylite.1"
  [[ $1 == tachylite ]] || mv "$root/usr/share/doc/tachylite" "$root/usr/share/doc/$1"
  install -d -m 755 "$root/DEBIAN"
  echo 'activate-noawait ldconfig' >"$root/DEBIAN/triggers"
  cat >"$root/DEBIAN/control" <<EOF
Package: $1
Version: $version
Architecture: $architecture
Section: libs
Priority: optional
Maintainer: ${DEBFULLNAME:-Tachylite} <${DEBEMAIL:-root@localhost}>
Installed-Size: $(du -sk "$root/usr" | cut -f 1)
Depends: libc6 (>= $libc), libgcc-s1, libvulkan1
Recommends: mesa-vulkan-drivers | vulkan-icd, libx11-xcb1
$3
Description: OpenGL and OpenGL ES on Vulkan
 $4
EOF
  dpkg-deb --root-owner-group ${DEB_COMPRESSION:+"-Z$DEB_COMPRESSION"} --build "$root" "$output/$1_${version}_$architecture.deb"
}

package tachylite 0 'Conflicts: tachylite-libgl' \
  'Programs use it through "tachylite run", or through libglvnd when asked to.'
# Programs ask for these packages by the versions of libglvnd.
package tachylite-libgl 1 "Provides: $(printf '%s (= 1.7.0), ' "${gl_packages[@]}")libosmesa6, tachylite (= $version)
Conflicts: $(printf '%s, ' "${gl_packages[@]}")libosmesa6, tachylite" \
  'It is the libGL, libEGL and libGLESv2 of every program, in place of libglvnd.'
