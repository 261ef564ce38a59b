#!/usr/bin/env bash
# Installs or removes Tachylite under $DESTDIR$PREFIX. With SYSTEM_GL=1 it also takes GL's own names.
# MACHINE=aarch64 installs what was built for Arm on another machine.
# Usage: install.sh install|uninstall
set -euo pipefail
cd "$(dirname "$0")/.."
umask 022

prefix=${PREFIX:-/usr/local}
root=${DESTDIR:-}$prefix
target=${TARGET_DIR:-target}
built=$target/${MACHINE:+$MACHINE-unknown-linux-gnu/}${PROFILE:-release}
built_32=$target/i686-unknown-linux-gnu/${PROFILE:-release}
native=lib
[[ ! -e /etc/debian_version ]] || native=lib/${MACHINE:-$(uname -m | sed 's/i.86/i386/')}-linux-gnu
[[ $native != lib || ! -d /usr/lib64 || -L /usr/lib64 ]] || native=lib64
narrow=lib32
[[ ! -e /etc/debian_version ]] || narrow=lib/i386-linux-gnu
mapfile -t names <src/cli/library-names.txt
mapfile -t system_names < <(grep '[0-9]$' src/cli/library-names.txt)
vendor_names=(libGLX_tachylite.so.0 libEGL_tachylite.so.0 gbm/tachylite_gbm.so)

# Each file but the libraries, with the command that prints it.
declare -A files=(
  [include/tachylite.h]='cat include/tachylite.h'
  [$native/pkgconfig/tachylite.pc]=pkg_config_file
  [share/glvnd/egl_vendor.d/90_tachylite.json]='cat packaging/egl-vendor.json'
  [share/man/man1/tachylite.1]='tachylite manual'
  [share/bash-completion/completions/tachylite]='tachylite completions bash'
  [share/zsh/vendor-completions/_tachylite]='tachylite completions zsh'
  [share/fish/vendor_completions.d/tachylite.fish]='tachylite completions fish'
  [share/doc/tachylite/copyright]='cat LICENSE-MIT LICENSE-APACHE'
)

# libgbm cannot be told of a back end but through the environment, which systemd sets from this file.
gbm_choice=lib/environment.d/90-tachylite.conf
[[ ${SYSTEM_GL:-} != 1 ]] || files[$gbm_choice]='echo GBM_BACKEND=tachylite'

tachylite() { ${MACHINE:+"qemu-$MACHINE"} "$built/tachylite" "$@"; }

pkg_config_file() {
  cat <<EOF
prefix=$prefix
libdir=\${prefix}/$native
includedir=\${prefix}/include

Name: Tachylite
Description: OpenGL and OpenGL ES on Vulkan
Version: $(tachylite --version | cut -d ' ' -f 2)
Libs: -L\${libdir} -ltachylite
Cflags: -I\${includedir}
EOF
}

is_ours() { [[ -L $1 && $(readlink "$1") == ?(../)libtachylite.so ]]; }

refuse_to_hide_another_gl() {
  local name path
  for name in "${system_names[@]}"; do
    while read -r path; do
      if [[ -e $path ]] && ! is_ours "$path"; then
        echo "SYSTEM_GL=1 would take over from $path. Remove that GL, or give FORCE=1." >&2
        exit 1
      fi
    done < <(
      printf '%s\n' "$root/$native/$name" "$root/$narrow/$name"
      [[ -n ${DESTDIR:-} ]] || /sbin/ldconfig -p | awk -v name="$name" '$1 == name { print $NF }'
    )
  done
}

# Arguments: the library's folder, then names within it.
link() {
  local name
  for name in "${@:2}"; do
    mkdir -p "$(dirname "$1/$name")"
    ln -sfr "$1/libtachylite.so" "$1/$name"
  done
}

install_library() {
  local folder=$root/$2
  install -D -m 644 "$1/libtachylite.so" "$folder/libtachylite.so"
  link "$folder" "${names[@]/#/tachylite-gl/}" "${vendor_names[@]}"
  [[ ${SYSTEM_GL:-} != 1 ]] || link "$folder" "${system_names[@]}"
}

remove_library() {
  local folder=$root/$1 name
  for name in "${vendor_names[@]}" "${system_names[@]}"; do
    if is_ours "$folder/$name"; then rm "$folder/$name"; fi
  done
  rm -rf "$folder/tachylite-gl" "$folder/libtachylite.so"
}

case ${1:-} in
  install)
    [[ ${SYSTEM_GL:-} != 1 || ${FORCE:-} == 1 ]] || refuse_to_hide_another_gl
    install -D "$built/tachylite" "$root/bin/tachylite"
    install_library "$built" "$native"
    [[ ! -e $built_32/libtachylite.so || -n ${MACHINE:-} ]] || install_library "$built_32" "$narrow"
    for file in "${!files[@]}"; do
      mkdir -p "$(dirname "$root/$file")"
      ${files[$file]} >"$root/$file"
    done
    ;;
  uninstall)
    remove_library "$native"
    remove_library "$narrow"
    for file in bin/tachylite "$gbm_choice" "${!files[@]}"; do rm -f "$root/$file"; done
    [[ ! -d $root/share/doc/tachylite ]] || rmdir "$root/share/doc/tachylite"
    ;;
  *) echo "usage: $0 install|uninstall" >&2 && exit 2 ;;
esac
[[ -n ${DESTDIR:-} ]] || ((EUID != 0)) || /sbin/ldconfig
