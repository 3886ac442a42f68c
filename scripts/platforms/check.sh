#!/usr/bin/env bash
# Builds the whole program for other platforms on x86-64 Debian 12, and tries it under qemu and Wine.
# Usage: check.sh [aarch64] [windows] [macos]. macOS is type-checked only.
set -euo pipefail
cd "$(dirname "$0")/../.."
work=${CARGO_TARGET_DIR:-$PWD/target}/platforms
step() { printf '\n== %s (%d min in)\n' "$1" $((SECONDS / 60)); }

[ -e "$work/rust/ready" ] || scripts/platforms/toolchain.sh "$work/rust"
export PATH=$work/rust/usr/bin:$PATH
export LD_LIBRARY_PATH=$work/rust/usr/lib:$work/rust/usr/lib/x86_64-linux-gnu
export CARGO_TARGET_DIR=$work CARGO_INCREMENTAL=0 CARGO_PROFILE_DEV_DEBUG=false
# Debian has no standard library for Windows or macOS, and building one is unstable.
export RUSTC_BOOTSTRAP=1
# Code that one platform leaves unused shows as a warning.
export RUSTFLAGS="-D warnings"

# Usage: build TARGET [CARGO_FLAG...]. Cargo starts the tests with `runner`.
build() {
  step "$1: the library's references, and other tests"
  env "CARGO_TARGET_$(tr a-z- A-Z_ <<< "$1")_RUNNER=${runner[*]}" QOMN_INPUTS=20000 \
    cargo test --quiet --locked --package qomn --package qomn-jit --test stdlib --test fast_paths --target "$@"
}

# Usage: try PROGRAM [LAUNCHER...], with what the program itself needs to start another of its kind.
try() {
  local program=$1 hazen=(batch plan_hazen_williams L_m=100 C=120)
  qomn() { "${runner[@]}" "$program" "$@"; }
  for backend in interp jit wasm; do
    step "The corpus on $backend"
    qomn conform --backend $backend
  done
  step "Determinism"
  qomn determinism | tee "$work/determinism.txt"
  step "A subprocess engine"
  qomn conform --timeout 120 --id protocol --id source --id errors -- "${@:2}" "$program" engine --backend jit

  step "A batch, against the interpreter that has just passed"
  printf 'Q_lps,D_mm\r\n' > "$work/rows.csv"
  printf '%s.5,2000\r\n' {-10..-1} {100..10089} >> "$work/rows.csv"
  for backend in interp jit; do
    { qomn "${hazen[@]}" --input - --backend $backend < "$work/rows.csv" 2>&1 > "$work/$backend.csv" || [ $? = 1 ]; } |
      grep ' 10 of 10000 rows failed'
  done
  cmp "$work/interp.csv" "$work/jit.csv"
  [ "$(grep -c ',$' "$work/jit.csv")" = 9990 ]
}

aarch64() {
  local target=aarch64-unknown-linux-gnu runner=(qemu-aarch64 -L /usr/aarch64-linux-gnu)
  export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
  # The test `code` holds cross-compiled code to what this native JIT has in memory.
  build $target --test code --test alignment
  try "$work/$target/debug/qomn" "${runner[@]}"
  step "Proofs"
  "${runner[@]}" "$work/$target/debug/qomn" prove
}

windows() {
  local target=x86_64-pc-windows-gnu runner=(wine)
  export WINEPREFIX=$work/wine WINEDEBUG=-all
  wineboot --init 2> /dev/null
  x86_64-w64-mingw32-gcc -Wall -Wextra -Werror -shared scripts/platforms/bcryptprimitives.c -ladvapi32 \
    -o "$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll"
  build $target -Zbuild-std --test children
  try "$work/$target/debug/qomn.exe"
  # Wine runs on this CPU, so Windows must have each tier that Linux would.
  if grep -qw avx2 /proc/cpuinfo; then grep -E '^[0-9a-f]{64} +batch-avx2' "$work/determinism.txt"; fi
  step "Proofs"
  wine "$work/$target/debug/qomn.exe" prove
}

macos() {
  for target in aarch64-apple-darwin x86_64-apple-darwin; do
    step "$target: types"
    # DOCS_RS leaves out the C of the math library, which would need Apple's SDK.
    DOCS_RS=1 cargo check --quiet --locked -Zbuild-std --target $target --package qomn
  done
}

[ $# -gt 0 ] || set -- aarch64 windows macos
for platform; do
  case $platform in
    aarch64 | windows | macos) "$platform" ;;
    *) echo "error: $platform is not aarch64, windows or macos" >&2; exit 2 ;;
  esac
done
step "Passed: $*"
