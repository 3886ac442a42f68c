#!/usr/bin/env bash
# Measures the generator: how many faults planted in the JIT does the differential test catch, as the only test?
# Needs cargo-mutants and AVX2. Extra arguments go to it, such as `--iterate` to retry only the survivors.
# PARTS picks among the parts below, and QOMN_PLANS sets the plans per dialect.
set -euo pipefail
cd "$(dirname "$0")/.."

export RUST_BACKTRACE=0
# Some mutants loop while they allocate, and many crash.
ulimit -v $((8 << 20)) -c 0
mkdir -p target/mutants

# Only the interface for columns calls these, and `jit/tests/batch.rs` tests that.
unreached='BatchPlan>?::bind|::(len|fits|arguments|numbers|values|response)\b|Results.*::find'

# Without AVX-512, the mutants of that tier's own code survive untried.
avx512=$(grep -qw avx512vl /proc/cpuinfo && echo batch-avx512 || true)

for part in ${PARTS:-bytecode native kernels math}; do
  # Each part runs on the configurations that can see it, the cheapest first.
  case $part in
    bytecode) on='batch-avx2 jit-opt-speed' files='bytecode/{mod,lower,checks,replay,segment,shortcut}' ;;
    native) on='jit-opt-speed batch-portable jit-baseline-cpu' files='native/*' ;;
    kernels) on="batch-avx2 $avx512 threads batch-portable batch-baseline-cpu-opt-none" files='batch/{mod,backend,buffers,columns,portable,results,run,stages,threads,x86/mod,x86/assembler}' ;;
    math) on="$avx512 batch-avx2 jit-opt-speed" files='math/**/*' ;;
    *) echo "there is no part $part" >&2 && exit 2 ;;
  esac
  # The whole workspace, so that features unify as in any other build and Cranelift is not built again.
  cargo=(--test=mutant --config=scripts/mutants-jit.toml)
  export QOMN_CONFIGURATIONS=$on
  # A test that fails by itself would catch every mutant.
  cargo test --quiet --workspace "${cargo[@]}"
  # Statuses 2 and 3 say that there are survivors or timeouts.
  cargo mutants --package qomn-jit --file "jit/src/$files.rs" --test-workspace true --baseline skip \
    --exclude-re "$unreached" "${cargo[@]/#/--cargo-arg=}" --timeout "${TIMEOUT:-60}" --output "target/mutants/$part" "$@" ||
    [[ $? == [23] ]]
done
