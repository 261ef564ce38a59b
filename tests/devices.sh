#!/usr/bin/env bash
# Runs the tests of dma-bufs and GBM, which need devices that many machines lack.
# Usage: devices.sh TACHYLITE [PROGRAM], where PROGRAM is tests/programs/dma_buf.c if it is built already.
set -euo pipefail
source=$(dirname "$0")/programs/dma_buf.c
skip() { echo "skipped: $1" && exit 0; }

[[ -w /dev/udmabuf ]] || skip "there is no /dev/udmabuf that you may use"
nodes=()
for node in /dev/dri/card* /dev/dri/renderD*; do [[ ! -w $node ]] || nodes+=("$node"); done
((${#nodes[@]} > 0)) || skip "there is no DRM device that you may use"

folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
program=${2:-$folder/dma_buf}
[[ -x $program ]] || cc -Wall -Wextra -Werror -I /usr/include/libdrm -o "$program" "$source" -lEGL -lGL -lgbm

failed=0
mapfile -t cases < <(sed -n 's/^ *CASE(\(.*\))$/\1/p' "$source")
for case in "${cases[@]}"; do
  for node in "${nodes[@]}"; do
    if DRM_NODE=$node "$1" run --validate -- "$program" "$case" >"$folder/log" 2>&1 &&
      ! grep -q 'Vulkan validation' "$folder/log"; then
      echo "ok     $case ($node)"
    else
      echo "FAILED $case ($node)" && cat "$folder/log" && failed=1
    fi
    [[ $case == *gbm* ]] || break
  done
done
exit "$failed"
