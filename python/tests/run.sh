# Installs the package into a fresh virtual environment, and tries it outside the checkout: run.sh [FOLDER | WHEEL | URL]
# By default it is the last commit, from a git URL.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
python3 -m venv "$work/venv"
cd "$work"
export PATH=$work/venv/bin:$PATH
pip install -q --disable-pip-version-check --no-compile "${1:-git+file://$root}" \
  pandas pandas-stubs pytest matplotlib nbclient ipykernel 'mypy==2.5.0'

pytest -q -p no:cacheprovider "$root/python/tests"
mypy --strict -p qdiscope
python -m mypy.stubtest qdiscope._native
cp -r "$root/examples" .
jupyter execute examples/study.ipynb
