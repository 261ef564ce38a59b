#!/usr/bin/env bash
# Builds for another architecture, with rustup's target if it is there or else Debian's Rust. The
# command is built too for Arm, but not for 32-bit x86, whose programs the 64-bit one starts.
# Usage: cross.sh i386|arm64 [CARGO_ARGUMENT...]
set -euo pipefail
architecture=${1:-}
case $architecture in
  i386) machine=i686 products=(--lib) ;;
  arm64) machine=aarch64 products=(--lib --bins) ;;
  *) echo "usage: $0 i386|arm64" >&2 && exit 2 ;;
esac
shift
target=$machine-unknown-linux-gnu
packages=("gcc-$machine-linux-gnu" "libc6-dev-$architecture-cross")

if [[ ! -d $(rustc --print target-libdir --target "$target") ]]; then
  packages+=(rustc-web "libstd-rust-web-dev:$architecture")
  export RUSTC=/usr/bin/rustc
fi
"$(dirname "$0")/dependencies.sh" "${packages[@]}"
exec cargo build "${products[@]}" --locked --target "$target" \
  --config "target.$target.linker='$machine-linux-gnu-gcc'" "${@:---release}"
