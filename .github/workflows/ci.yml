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

jobs:
  test-and-package:
    name: ${{ matrix.system }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        include:
          # An older Ubuntu, so that the package runs wherever the C library is as new as its own.
          - system: Linux
            runner: ubuntu-22.04
          - system: macOS
            runner: macos-latest
            targets: x86_64-apple-darwin, aarch64-apple-darwin
            package-options: --universal
          - system: Windows
            runner: windows-latest
    steps:
      - name: Keep line endings as they are
        run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: dtolnay/rust-toolchain@master
        with:
          toolchain: "1.95"
          components: clippy, rustfmt
          targets: ${{ matrix.targets }}
      - uses: Swatinem/rust-cache@v2
      - name: Install a software renderer for the editor's tests
        if: matrix.system == 'Linux'
        run: >
          sudo apt-get update && sudo apt-get install --yes
          libgl1 libgl1-mesa-dri libx11-xcb1 libxkbcommon-x11-0 openbox xdotool xvfb
      - name: Check formatting and lints
        if: matrix.system == 'Linux'
        run: cargo fmt --all --check && cargo clippy --locked --workspace --all-targets -- -D warnings
      - name: Test
        run: cargo test --locked --workspace
      - name: Embed the engine alone
        run: cargo run --locked --example embed --no-default-features
      - name: Package, and try the archive
        run: cargo xtask package ${{ matrix.package-options }}
      - uses: actions/upload-artifact@v4
        with:
          name: unhiss-${{ matrix.system }}
          path: target/dist/unhiss-*
          if-no-files-found: error
