#!/usr/bin/env bash
# Tests opengl32.dll of each named width under Wine, on an X server of its own.
# Usage: [BUILD=release] [TOOLKITS=FOLDER] run.sh x86_64|i686...
# TOOLKITS holds a folder for each width, with the Windows builds of GLFW and SDL2: glfw3.dll and SDL2.dll.
set -euo pipefail
toolkits=${TOOLKITS:+$(realpath "$TOOLKITS")}
[[ ${OWN_X_SERVER:-} ]] || OWN_X_SERVER=1 exec xvfb-run -a -s '-screen 0 320x240x24' "$0" "$@"
cd "$(dirname "$0")/../.."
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

# Succeeds if it is given nothing to complain of.
none() { ! grep . >&2; }

compile() { "$tools-gcc" -Wall -Wextra -Werror -Wno-cast-function-type "tests/windows/$1.c" -o "$folder/$2" -lgdi32 "${@:3}"; }

for machine in "$@"; do
  tools=$machine-w64-mingw32 folder=$windows/tests/$machine
  rm -rf "$folder" && mkdir -p "$folder"
  [[ ${BUILD:-} == release ]] && built=$windows/$machine || built=$windows/debug/$machine
  cp "$built/opengl32.dll" "$folder"
  compile wgl wgl.exe -lopengl32 -lglu32
  compile clients clients.exe

  echo "$machine: it has every export of the system's library, and needs only Windows"
  "$tools-objdump" -p "$folder/opengl32.dll" >"$folder/headers"
  "$tools-nm" "$("$tools-gcc" -print-file-name=libopengl32.a)" | grep -oP ' T _?\K\w+' | sort -u >"$folder/wanted"
  grep -qx wglSwapBuffers "$folder/wanted"
  grep -oP '^\s+\[ *\d+\].* \K\w+$' "$folder/headers" | sort -u | comm -13 - "$folder/wanted" | none
  awk '/DLL Name/ && tolower($3) !~ /^(api-ms-win|(advapi|gdi|kernel|user|ws2_)32|msvcrt|ntdll|userenv)/' "$folder/headers" | none

  run "$folder/wgl.exe"

  echo "Direct3D 9 draws through it, and its shaders reach the cache"
  rm -rf "$WINEPREFIX"/drive_c/users/*/AppData/Local/tachylite
  TACHYLITE_STATS=1 TACHYLITE_CACHE=1 run "$folder/clients.exe" direct3d >/dev/null
  grep -q frames "$folder/tachylite.log"
  [[ $(find "$WINEPREFIX"/drive_c/users/*/AppData/Local/tachylite -type f) ]]

  for toolkit in ${toolkits:+glfw3 SDL2}; do
    echo "$toolkit makes contexts on it"
    cp "$toolkits/$machine/$toolkit.dll" "$folder"
    run "$folder/clients.exe" "$toolkit" >/dev/null
  done

  echo "It is loaded again and again, with the profile and the log that lie beside the program"
  printf 'version = 1\r\n[program."Clients.exe"]\r\nlog = true\r\nvendor = "Beside"\r\n' >"$folder/tachylite.toml"
  [[ $(run "$folder/clients.exe" reloads | grep -cx Beside) == 3 ]]
  grep -q 'wglDeleteContext: 0x0 is not a context' "$folder/tachylite.log"
  rm "$folder/tachylite.toml"

  echo "A missing Vulkan driver is explained"
  VK_ICD_FILENAMES=/nonexistent run "$folder/clients.exe" message_box >/dev/null
  grep -q 'install the latest driver' "$folder/tachylite.log"

  echo "Frames are shown though the driver calls back and refuses the window"
  compile awkward_driver vulkan-1.dll -shared -Wl,--kill-at
  TACHYLITE_LOG=1 WINEDLLOVERRIDES="vulkan-1=n;$WINEDLLOVERRIDES" \
    run "$folder/wgl.exe" a_window_shows_frames_through_resizing_and_minimising >/dev/null
  grep -q 'still starting' "$folder/tachylite.log"
  grep -q 'copied through GDI' "$folder/tachylite.log"
done
