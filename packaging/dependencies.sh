#!/usr/bin/env bash
# Installs the Debian packages that a task needs and the machine lacks.
# Usage: dependencies.sh build|run|test|test32|test-aarch64|test-devices|lint|bench|piglit|wine-x86_64|wine-i686|PACKAGE...
set -euo pipefail

vulkan=(libvulkan1 mesa-vulkan-drivers libx11-6 libx11-xcb1)
wanted=()
for task in "$@"; do
  case $task in
    build) wanted+=(gcc libc6-dev) ;;
    run)
      wanted+=(libvulkan1 libx11-xcb1 mesa-utils)
      compgen -G '/usr/share/vulkan/icd.d/*.json' >/dev/null || wanted+=(mesa-vulkan-drivers)
      [[ -n ${DISPLAY:-} ]] || wanted+=(xvfb xauth imagemagick)
      ;;
    test)
      wanted+=("${vulkan[@]}" gcc g++ libc6-dev pkg-config vulkan-validationlayers libvulkan-dev spirv-tools
        xvfb xfonts-base weston mesa-utils libx11-dev libxcb1-dev libgl-dev libegl-dev libgles-dev
        libglfw3-dev libsdl2-dev libwayland-dev libwayland-bin wayland-protocols chromium)
      ;;
    test32) wanted+=({libvulkan1,mesa-vulkan-drivers,libx11-xcb1,libx11-dev,libgl-dev}:i386) ;;
    test-aarch64) wanted+=(qemu-user xvfb xauth libgl-dev {libvulkan1,mesa-vulkan-drivers,libx11-xcb1,libx11-dev}:arm64) ;;
    test-devices) wanted+=("${vulkan[@]}" gcc libc6-dev vulkan-validationlayers libgl-dev libegl-dev libgbm-dev libdrm-dev) ;;
    wine-x86_64) wanted+=("${vulkan[@]}" vulkan-validationlayers xvfb xauth wine wine64 fonts-wine) ;;
    wine-i686) wanted+=(xvfb xauth wine fonts-wine {wine32,libvulkan1,mesa-vulkan-drivers,vulkan-validationlayers}:i386) ;;
    lint) wanted+=(gcc libc6-dev shellcheck cppcheck eslint node-typescript) ;;
    bench) wanted+=("${vulkan[@]}" xvfb xauth libegl1 libegl-mesa0 libgl1-mesa-dri) ;;
    piglit) wanted+=("${vulkan[@]}" vulkan-validationlayers xvfb piglit) ;;
    *) wanted+=("$task") ;;
  esac
done

if ! command -v dpkg-query >/dev/null; then
  echo "This is not Debian, so nothing is installed. The task needs the likes of: ${wanted[*]}" >&2
  exit 0
fi
missing=()
for package in "${wanted[@]}"; do
  [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) =~ (^|$'\n')installed ]] || missing+=("$package")
done
((${#missing[@]} > 0)) || exit 0

echo "Installing ${missing[*]}"
as_root=()
((EUID == 0)) || as_root=(sudo)
for package in "${missing[@]}"; do
  [[ $package != *:* ]] || "${as_root[@]}" dpkg --add-architecture "${package#*:}"
done
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
  apt-get install -y -qq --no-install-recommends -o DPkg::Lock::Timeout=600 "${missing[@]}" >/dev/null
