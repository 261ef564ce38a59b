#!/usr/bin/env bash
# Builds opengl32.dll with mingw-w64, and with rustup's target for Windows or else Debian's Rust.
# Usage: windows.sh release|debug|lint x86_64|i686...
set -euo pipefail
cd "$(dirname "$0")/.."
task=${1:-}
shift || true
windows=$(realpath -m "${TARGET_DIR:-${CARGO_TARGET_DIR:-target}}/windows")
# Tests do not need fast dependencies, and these build in a third of the time.
quick=(--config 'profile.dev.opt-level=0' --config 'profile.dev.package."*".opt-level=0')

has_target() { [[ -d $(rustc --print target-libdir --target "$target") ]]; }

# Debian has the standard library's source, which cargo can build. It does not build the two objects
# that begin and end the tables for unwinding.
build_standard_library_too() {
  packaging/dependencies.sh rustc-web rust-web-src
  local objects=$windows/startup/$machine source
  mkdir -p "$objects"
  for source in /usr/lib/rustlib/src/rust/library/rtstartup/rs{begin,end}.rs; do
    RUSTC_BOOTSTRAP=1 /usr/bin/rustc -O --cap-lints allow --target "$target" --emit obj --out-dir "$objects" "$source"
  done
  cargo=(env RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 cargo)
  options+=(-Zbuild-std --config "target.$target.rustflags=['-Lnative=$objects']")
}

for machine in "$@"; do
  target=$machine-pc-windows-gnu
  packaging/dependencies.sh "gcc-mingw-w64-${machine/_/-}-win32"
  cargo=(cargo)
  options=(--lib --locked --target "$target" --target-dir "$windows/build")
  has_target || { rustup target add "$target" && has_target; } || build_standard_library_too
  case $task in
    release) "${cargo[@]}" build "${options[@]}" --release && folder=$windows/$machine ;;
    debug) "${cargo[@]}" build "${options[@]}" "${quick[@]}" && folder=$windows/debug/$machine ;;
    lint) has_target && cargo clippy "${options[@]}" "${quick[@]}" -- -D warnings && continue ;;
    *) false ;;
  esac || exit
  mkdir -p "$folder"
  "$machine-w64-mingw32-strip" -o "$folder/opengl32.dll" "$windows/build/$target/$task/tachylite.dll"
done
