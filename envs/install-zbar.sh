#!/usr/bin/env bash
# Install libzbar, unless the given Python can load it already.
set -euo pipefail
python=$1
"$python" -c 'import pyzbar.pyzbar' 2>/dev/null && exit 0

command=$("$python" -c 'from qrdeblur.decoders import zbar_install_command; print(zbar_install_command())')
if [[ $command == *apt-get* ]]; then
  command="sudo apt-get update && $command --yes"
fi
if [ "$(id -u)" = 0 ]; then
  command=${command//sudo /}
fi
echo "Installing ZBar: $command"
bash -c "$command"
