#!/usr/bin/env bash
# Runs the built-in conformance cases and a windowed program on Arm, under qemu-user.
# Usage: aarch64.sh FOLDER, where FOLDER has the command and the library that were built for Arm.
set -euo pipefail
built=$(realpath "$1")
programs=$(dirname "$0")/programs
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
export VK_ICD_FILENAMES=/usr/share/vulkan/icd.d/lvp_icd.aarch64.json TACHYLITE_CACHE=0 XDG_RUNTIME_DIR=$folder

# One process runs them all, since a worker could not start without the kernel's help.
# LLVM 15, which Debian 12's lavapipe compiles with, aborts on Arm when a shader packs half floats.
mapfile -t cases < <(qemu-aarch64 "$built/tachylite" conform --list | grep -v '@pack-half$')
((${#cases[@]} > 0))
env -u DISPLAY qemu-aarch64 "$built/tachylite" conform case "${cases[@]}" | tee "$folder/results"
echo "$(grep -c ',Pass$' "$folder/results") of ${#cases[@]} cases pass"

for name in libGL.so libGL.so.1; do ln -s "$built/libtachylite.so" "$folder/$name"; done
aarch64-linux-gnu-gcc -Wall -Wextra -Werror -idirafter /usr/include -o "$folder/glx" "$programs/glx.c" \
  -L "$folder" -lGL -lX11 -lpthread -ldl
for case in a_swap_shows_the_picture_and_keeps_the_back_buffer a_context_moves_between_threads; do
  xvfb-run --auto-servernum qemu-aarch64 -E "LD_LIBRARY_PATH=$folder" "$folder/glx" "$case"
  echo "$case passes"
done
