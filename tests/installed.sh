#!/usr/bin/env bash
# Install from a wheel, then from a git URL, outside the checkout; read a picture, and run a study there.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
unset PYTHONPATH

"$root/.venv/bin/python" -m venv fresh
export PATH="$scratch/fresh/bin:$PATH"
pip wheel --quiet --no-deps --wheel-dir wheels "$root"
pip install --quiet --no-compile --constraint "$root/envs/requirements.txt" wheels/qrdeblur-*.whl

check() {
  qrdeblur read --json "$root/docs/images/example.jpg" | grep -q '"method": "GRID"'
  qrdeblur init "$1"
  test -f "$(python -c 'from qrdeblur.cli.scaffold import MANUAL; print(MANUAL.parent)')/docs/config.md"
  mkdir "$1/tests" && cp -r "$root/tests/data" "$1/tests"
  (cd "$1" && snakemake --configfile "$root/tests/small.yaml" --cores 8 "${@:2}" >run.log 2>&1) || { tail -40 "$1/run.log"; exit 1; }
  echo "Installed from $1: read, init and snakemake work."
}

check wheel results/figures/table1.png
# The rules' captions and conda environment come from the wheel too.
test -f fresh/lib/python*/site-packages/qrdeblur/template/envs/conda.yaml
test -f fresh/lib/python*/site-packages/qrdeblur/template/workflow/report/table1.rst
pip install --quiet --force-reinstall --no-deps "git+file://$root"
check git --dry-run
