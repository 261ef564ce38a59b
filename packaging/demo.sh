#!/usr/bin/env bash
# Runs glxgears on Tachylite: in a window, or with no display on a private X server, leaving a picture.
# Usage: demo.sh TACHYLITE PICTURE
set -euo pipefail
tachylite=$1 picture=$2

if [[ -z ${DISPLAY:-} ]]; then
  exec xvfb-run --auto-servernum --server-args='-screen 0 480x480x24' "$0" "$tachylite" "$picture" photograph
fi
"$tachylite" info
if [[ ${3:-} != photograph ]]; then
  echo "Press Escape in the window to stop."
  exec "$tachylite" run --stats -- glxgears
fi

"$tachylite" run -- glxgears -geometry 480x480 &
gears=$!
trap 'kill "$gears"' EXIT
for _ in {1..30}; do
  sleep 1
  import -window root "$picture"
  if (($(identify -format %k "$picture") > 8)); then
    echo "There is no display, so glxgears drew $picture"
    exit 0
  fi
done
echo "glxgears drew nothing; '$tachylite doctor' may say why." >&2
exit 1
