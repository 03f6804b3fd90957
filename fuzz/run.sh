#!/bin/sh
# Fuzzes each reader for some seconds: run.sh [SECONDS [READER...]]. Needs `cargo install cargo-fuzz`.
set -eu
cd "$(dirname "$0")"
cp -p manifest.toml Cargo.toml
seconds=${1:-60}
[ $# -gt 1 ] && shift || set -- $(ls seeds)
for READER in "$@"; do
  export READER
  mkdir -p "corpus/$READER"
  cargo fuzz run --sanitizer none readers "corpus/$READER" "seeds/$READER" -- -max_total_time="$seconds" -timeout=30
done
