#!/usr/bin/env bash
# Builds the library for another architecture, with rustup's target if it is there or else Debian's Rust.
# Usage: cross.sh i386|arm64 [CARGO_ARGUMENT...]
set -euo pipefail
architecture=${1:-}
case $architecture in
  i386) machine=i686 ;;
  arm64) machine=aarch64 ;;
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
exec cargo build --lib --locked --target "$target" \
  --config "target.$target.linker='$machine-linux-gnu-gcc'" "${@:---release}"
