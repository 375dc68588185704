# Builds the binary and a wheel for each system, and the page. A version's tag drafts a release of them.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { name: linux-x86_64, runner: ubuntu-22.04 }
          - { name: linux-aarch64, runner: ubuntu-22.04-arm }
          - { name: macos-x86_64, runner: macos-15-intel }
          - { name: macos-aarch64, runner: macos-15 }
          - { name: windows-x86_64, runner: windows-2022 }
    runs-on: ${{ matrix.runner }}
    env:
      NAME: acrefoot-${{ matrix.name }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Install the tools
        run: |
          rustup toolchain install 1.95 --profile minimal --target wasm32-wasip2,wasm32-unknown-unknown
          rustup default 1.95
          python -m pip install "maturin>=1.9,<2"
      - name: Build the binary
        run: cargo install --locked --path host --target-dir target --root installed
      - name: Build the wheel
        run: maturin build --release --out dist
      # Each must give the first-year cost of the paper's Table 3.
      - name: Try both
        run: |
          python -m pip install dist/*.whl
          installed/bin/acrefoot init --example castaic castaic.toml
          trace=swp=0,10836,5408,19829.1,6835.5
          for command in installed/bin/acrefoot acrefoot; do
            "$command" plan castaic.toml --trace "$trace" | grep 3,587,380
          done
          python -c "import acrefoot; assert '3,587,380' in str(acrefoot.load('castaic.toml').plan(trace='$trace'))"
      - name: Pack the binary
        run: |
          cp LICENSE README.md installed/bin
          python -c "import shutil; shutil.make_archive('dist/$NAME', 'zip' if '$RUNNER_OS' == 'Windows' else 'gztar', 'installed/bin')"
      - name: Write the page, which is the same for every system
        if: matrix.name == 'linux-x86_64'
        run: installed/bin/acrefoot page -o dist/acrefoot.html
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.name }}
          path: dist
          if-no-files-found: error

  release:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true
      - name: Draft the release
        working-directory: dist
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          sha256sum -- * >../SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --draft --generate-notes ./* ../SHA256SUMS
