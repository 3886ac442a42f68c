#!/usr/bin/env bash
# Holds the library crates to their API at the released commit, with cargo-semver-checks.
set -euo pipefail
cd "$(dirname "$0")/.."
released=a55c8a672e8081b897c6885485711e2025e6275c
work=${CARGO_TARGET_DIR:-$PWD/target}/api

if ! git cat-file -e "$released^{tree}" 2>/dev/null; then
  echo "warning: THE API WAS NOT CHECKED, since this copy lacks the commit ${released:0:7}." >&2
  echo "  In a shallow clone, \`git fetch --unshallow\` brings it." >&2
  exit 0
fi

export PATH=$work/tool/bin:$PATH
# Its manifest has it optimised even with --debug, which takes 14 CPU-minutes to save a few seconds.
cargo semver-checks --version >/dev/null 2>&1 ||
  CARGO_INCREMENTAL=0 cargo install --quiet --locked --debug --root "$work/tool" \
    --config 'profile.dev.package."*".opt-level=0' --config profile.dev.debug=false cargo-semver-checks@0.51.0

# The tool would compile the dependencies anew for each crate and each side. Here that is done once.
# DOCS_RS leaves out the C of the math library.
describe() {
  local source=$1 out=$2
  DOCS_RS=1 RUSTC_BOOTSTRAP=1 \
    RUSTDOCFLAGS="-Z unstable-options --output-format json --document-private-items --document-hidden-items --cap-lints allow" \
    cargo doc --quiet --manifest-path "$source/Cargo.toml" --target-dir "$work/build" --release \
    --workspace --exclude qomn --exclude qomn-zoo --lib --no-deps --all-features
  rm -rf "$out"
  mv "$work/build/doc" "$out"
  # Features are API too, and rustdoc does not list them.
  cargo metadata --manifest-path "$source/Cargo.toml" --no-deps --format-version 1 | python3 -c '
import json, sys
for package in json.load(sys.stdin)["packages"]:
    for feature in package["features"]:
        print(package["name"], feature)' | sort > "$out/features"
}

rm -rf "$work/source"
mkdir -p "$work/source"
git archive "$released" | tar -x -C "$work/source"
# With the same version, Cargo would take one side's crates for the other's.
sed -i.bak 's/0\.1\.0"/0.0.1"/' "$work/source/Cargo.toml"
describe "$work/source" "$work/released"
describe . "$work/current"

compare() {
  cargo semver-checks --release-type minor --baseline-rustdoc "$work/$1/$3" --current-rustdoc "$work/$2/$3"
}
status=0
for crate in "$work"/released/qomn_*.json; do
  basename "$crate" .json
  compare released current "$(basename "$crate")" || status=1
done
if comm -23 "$work/released/features" "$work/current/features" | grep .; then
  echo "error: these released features are gone" >&2
  status=1
fi

# Going back to the release would remove items, so a check that can fail does so here.
backwards=$(compare current released qomn_prove.json 2>&1 || true)
grep -q 'failure function_missing' <<< "$backwards" ||
  { echo "error: the check does not notice a removed function: $backwards" >&2; status=1; }
exit $status
