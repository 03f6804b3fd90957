name: Wheels

# The wheels are kept with the run. Nothing is published.
on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  wheel:
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-latest, ubuntu-24.04-arm, macos-latest, macos-15-intel, windows-latest]
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false

      - uses: PyO3/maturin-action@v1
        with:
          args: --release --out wheels
          manylinux: auto
          rust-toolchain: stable

      # The oldest Python that the wheel serves, and the newest.
      - uses: actions/setup-python@v6
        with:
          python-version: "3.10"
      - shell: bash
        run: pip install wheels/*.whl pandas pytest && pytest -q python/tests

      - uses: actions/setup-python@v6
        with:
          python-version: "3.x"
      - shell: bash
        run: pip install wheels/*.whl pandas pytest && pytest -q python/tests

      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.runner }}
          path: wheels/*.whl
