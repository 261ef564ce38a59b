#!/usr/bin/env bash
# Builds opengl32.dll with mingw-w64 and rustup's target for Windows.
# Usage: windows.sh release|debug|lint x86_64
set -euo pipefail
cd "$(dirname "$0")/.."
task=${1:-}
shift || true
target_dir=${TARGET_DIR:-${CARGO_TARGET_DIR:-target}}
# Tests do not need fast dependencies, and these build in a third of the time.
quick=(--config 'profile.dev.opt-level=0' --config 'profile.dev.package."*".opt-level=0')

for machine in "$@"; do
  target=$machine-pc-windows-gnu
  packaging/dependencies.sh "gcc-mingw-w64-${machine/_/-}-win32"
  [[ -d $(rustc --print target-libdir --target "$target") ]] || rustup target add "$target"
  cargo=(--lib --locked --target "$target" --target-dir "$target_dir/windows/build")
  case $task in
    release) cargo build "${cargo[@]}" --release && folder=$target_dir/windows/$machine ;;
    debug) cargo build "${cargo[@]}" "${quick[@]}" && folder=$target_dir/windows/debug/$machine ;;
    lint) cargo clippy "${cargo[@]}" "${quick[@]}" -- -D warnings && continue ;;
    *) false ;;
  esac || exit
  mkdir -p "$folder"
  "$machine-w64-mingw32-strip" -o "$folder/opengl32.dll" "$target_dir/windows/build/$target/$task/tachylite.dll"
done
