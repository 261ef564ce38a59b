#!/usr/bin/env bash
# Tests the debug opengl32.dll under Wine, on an X server of its own.
# Usage: run.sh x86_64
set -euo pipefail
cd "$(dirname "$0")/../.."
[[ ${OWN_X_SERVER:-} ]] || OWN_X_SERVER=1 exec xvfb-run -a -s '-screen 0 320x240x24' "$0" "$@"
windows=$(realpath "${TARGET_DIR:-${CARGO_TARGET_DIR:-target}}/windows")
export WINEPREFIX=$windows/wine WINEDEBUG=-all WINEDLLOVERRIDES='opengl32=n;mscoree,mshtml='
# Wine lets no layer be asked for from inside, so the loader outside adds it.
export VK_INSTANCE_LAYERS=VK_LAYER_KHRONOS_validation TACHYLITE_CACHE=0
trap 'wineserver -k || true' EXIT

# Runs a program, which must succeed with valid Vulkan, and prints what it said.
run() {
  local output
  output=$(timeout 600 wine "$@" 2>&1) && [[ $output != *'Validation Error'* ]] && tr -d '\r' <<<"$output" && return
  echo "$* failed: $output" >&2
  return 1
}

for machine in "$@"; do
  folder=$windows/debug/$machine
  compile() { "$machine-w64-mingw32-gcc" -Wall -Wextra -Werror -Wno-cast-function-type "tests/windows/$1.c" -o "$folder/$1.exe" -lgdi32 "${@:2}"; }
  compile wgl -lopengl32 -lglu32
  compile clients -ld3d9
  rm -f "$folder"/tachylite.{toml,log}
  run "$folder/wgl.exe"

  echo "Direct3D 9 draws through it"
  TACHYLITE_STATS=1 run "$folder/clients.exe" direct3d >/dev/null
  grep -q frames "$folder/tachylite.log"

  echo "It is loaded again and again, with the profile and the log that lie beside the program"
  printf 'version = 1\r\n[program."Clients.exe"]\r\nlog = true\r\nvendor = "Beside"\r\n' >"$folder/tachylite.toml"
  [[ $(run "$folder/clients.exe" reloads | grep -cx Beside) == 3 ]]
  grep -q 'wglDeleteContext: 0x0 is not a context' "$folder/tachylite.log"
  rm "$folder/tachylite.toml"

  echo "A missing Vulkan driver is explained"
  VK_ICD_FILENAMES=/nonexistent run "$folder/clients.exe" reloads 2>/dev/null && exit 1
  grep -q 'install the latest driver' "$folder/tachylite.log"
done
