name: Build

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          # .ci/released builds the examples of earlier commits.
          fetch-depth: 0
      - run: rustup toolchain install 1.95 --profile default && rustup default 1.95
      - run: .ci/run

  dist:
    strategy:
      fail-fast: false
      matrix:
        include:
          # A program needs at most the glibc that it was built with. The container keeps that at
          # 2.35, whichever Ubuntu the runner has.
          - os: ubuntu-latest
            container: ubuntu:22.04
          - os: macos-latest
          - os: windows-latest
    runs-on: ${{ matrix.os }}
    container: ${{ matrix.container }}
    defaults:
      run:
        shell: bash
    steps:
      - name: Give the container a compiler, git and rustup
        if: matrix.container
        run: |
          apt-get update
          DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends \
            build-essential ca-certificates curl git
          curl --proto '=https' --fail --silent --show-error https://sh.rustup.rs |
            sh -s -- -y --default-toolchain none
          echo "$HOME/.cargo/bin" >>"$GITHUB_PATH"
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - name: Install the plugins and play a clip through the CLAP
        run: cargo xtask install
      - run: cargo xtask dist
      - uses: actions/upload-artifact@v4
        with:
          name: lapstrake-${{ runner.os }}
          path: |
            target/dist/*.tar.gz
            target/dist/*.zip
          if-no-files-found: error
