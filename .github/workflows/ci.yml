name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

env:
  RUST_VERSION: "1.95"

jobs:
  checks:
    name: All checks, on Linux
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: dtolnay/rust-toolchain@master
        with:
          toolchain: ${{ env.RUST_VERSION }}
          components: clippy, rustfmt
      - uses: Swatinem/rust-cache@v2
      - run: .ci/run

  linux:
    name: Package for Linux
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - run: .ci/install-packages pkg-config python3-venv libasound2-dev libjack-jackd2-dev
      - uses: dtolnay/rust-toolchain@master
        with:
          toolchain: ${{ env.RUST_VERSION }}
      - run: cargo xtask package
      - uses: actions/upload-artifact@v4
        with:
          name: unhiss-Linux
          path: target/dist/unhiss-*
          if-no-files-found: error

  others:
    name: Test and package for ${{ matrix.system }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        include:
          - system: macOS
            runner: macos-latest
            install-ffmpeg: brew install ffmpeg
            targets: x86_64-apple-darwin, aarch64-apple-darwin
            package-options: --universal
          - system: Windows
            runner: windows-latest
            install-ffmpeg: choco install --no-progress --yes ffmpeg
    steps:
      - name: Keep line endings as they are
        run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: dtolnay/rust-toolchain@master
        with:
          toolchain: ${{ env.RUST_VERSION }}
          targets: ${{ matrix.targets }}
      - uses: Swatinem/rust-cache@v2
      - run: ${{ matrix.install-ffmpeg }}
      - run: cargo test --locked --workspace
      - run: cargo xtask package ${{ matrix.package-options }}
      - uses: actions/upload-artifact@v4
        with:
          name: unhiss-${{ matrix.system }}
          path: target/dist/unhiss-*
          if-no-files-found: error

  release:
    name: Attach the archives to a release
    if: startsWith(github.ref, 'refs/tags/v')
    needs: [checks, linux, others]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          pattern: unhiss-*
          path: dist
          merge-multiple: true
      - env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          gh release view "$GITHUB_REF_NAME" >/dev/null 2>&1 ||
            gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes
          gh release upload "$GITHUB_REF_NAME" dist/* --clobber
