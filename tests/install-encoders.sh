#!/usr/bin/env bash
# Install qrencode and zint for the tests of known forms, where that takes no password. Without them, those are skipped.
set -euo pipefail
if command -v qrencode >/dev/null && command -v zint >/dev/null; then exit 0; fi
if command -v apt-get >/dev/null; then
  if [ "$(id -u)" = 0 ]; then
    as_root=(env)
  elif [ -n "${CI:-}" ]; then
    as_root=(sudo --non-interactive)
  fi
fi
if [ -n "${as_root:-}" ]; then
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes --no-install-recommends qrencode zint >/dev/null
else
  echo "Install qrencode and zint to test the hints against them as well." >&2
fi
