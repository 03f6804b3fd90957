# Builds the wheel, and tries it in a fresh virtual environment outside the checkout. Arguments go to `maturin build`.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
python3 -m venv "$work/venv"
pip=("$work/venv/bin/pip" install -q --disable-pip-version-check)
"${pip[@]}" --no-compile maturin pandas pandas-stubs pytest matplotlib nbclient ipykernel 'mypy==2.5.0'
(cd "$root" && "$work/venv/bin/maturin" build --out "$work/wheels" "$@")
"${pip[@]}" --no-index "$work"/wheels/*.whl

cd "$work"
export PATH=$work/venv/bin:$PATH
pytest -q -p no:cacheprovider "$root/python/tests"
mypy --strict -p qdiscope
python -m mypy.stubtest qdiscope._native
cp -r "$root/examples" .
jupyter execute examples/study.ipynb
