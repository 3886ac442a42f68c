name: Release

on:
  push:
    tags: ["v*"]
  # Builds and checks everything, and drafts no release.
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-24.04, target: x86_64-unknown-linux-gnu, check: --old-cpu }
          - { runner: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu }
          - { runner: macos-15, target: aarch64-apple-darwin }
          - { runner: macos-15-intel, target: x86_64-apple-darwin }
          # MSVC cannot compile CORE-MATH. The runner has MinGW-w64 on its PATH.
          - { runner: windows-2025, target: x86_64-pc-windows-gnu }
    runs-on: ${{ matrix.runner }}
    env:
      RUSTUP_TOOLCHAIN: "1.95"
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with: { python-version: "3.12" }
      - run: rustup toolchain install 1.95 --profile minimal --target ${{ matrix.target }}
      - run: python -m pip install -r scripts/release/requirements.txt
      - if: matrix.check == '--old-cpu'
        run: sudo apt-get update && sudo apt-get install -y qemu-user
      - run: python scripts/release/build.py --target ${{ matrix.target }}
      - run: python scripts/release/check.py ${{ matrix.check }}
      - name: The action, with this wheel
        uses: ./
        with: { wheel: dist, engine: python examples/python/engine.py, level: core }
      - uses: actions/upload-artifact@v7
        with:
          name: ${{ matrix.target }}
          path: dist

  draft:
    if: github.event_name == 'push'
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with: { path: dist, merge-multiple: true }
      - name: The tag is the version
        run: ls dist/qomn-"${GITHUB_REF_NAME#v}"-*.whl
      - run: gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes dist/*
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
