name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    container:
      # Debian 12, which .ci/run is written for, with git and rustup.
      image: rust:1-bookworm
      # Slurm's daemons need an init process to reap their children, and Chromium needs shared memory.
      options: --init --shm-size=2g
    steps:
      - uses: actions/checkout@v5
        with:
          # The trial installations clone this checkout, so it must not be shallow.
          fetch-depth: 0
          persist-credentials: false

      - name: Trust the checkout, which belongs to the runner's user and not to the container's
        run: |
          git config --global --add safe.directory "$GITHUB_WORKSPACE"
          git config --global --add safe.directory "$GITHUB_WORKSPACE/.git"

      - name: Install the Rust version that Cargo.toml names
        run: |
          version=$(sed -n 's/^rust-version = "\(.*\)"$/\1/p' Cargo.toml)
          rustup toolchain install "$version" --profile minimal --component clippy,rustfmt --no-self-update
          rustup default "$version"

      - run: .ci/run
