#!/usr/bin/env bash
# In a checkout, the jobs need the package itself. After `qrdeblur init` they find it beside Snakemake.
set -eu
if [ -d workflow/qrdeblur ]; then
  python -m pip install --no-deps --editable .
fi
