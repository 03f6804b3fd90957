# Checks that the packaged crate has every file that the compiler has read for the program. It needs a debug build.
set -euo pipefail
cd "$(dirname "$0")/.."
read_files=$(sed -n 's/^\([^# ]*\):$/\1/p' target/debug/deps/qdiscope-*.d | xargs realpath -m --relative-to=. | sort -u)
# An older build may have read files that are gone.
read_files=$(xargs ls -d 2> /dev/null <<< "$read_files" | sort || true)
grep -qx grammar/sdf.pest <<< "$read_files"
missing=$(comm -23 - <(cargo package --locked --list --allow-dirty --quiet | sort) <<< "$read_files")
[ -z "$missing" ] || { echo "add these to 'include' in Cargo.toml: $missing" >&2; exit 1; }
