#!/usr/bin/env bash
# Run the small study through a real one-node Slurm on loopback, and compare its tables with a local run's.
# Needs root on Debian or Ubuntu. It stops all that it starts, and leaves the packages installed.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
export PATH="$root/.venv/bin:$PATH:/usr/sbin"
conf=/etc/slurm/slurm.conf # Job steps lose SLURM_CONF, so it has to be at the default path.

refuse() { echo "cluster test: $1" >&2; exit 2; }
for file in "$conf" /etc/slurm-llnl/slurm.conf /usr/local/etc/slurm.conf /run/slurm/conf/slurm.conf; do
  [ ! -e "$file" ] || refuse "this machine already has a Slurm ($file), and it will be left alone."
done
[ -z "${SLURM_CONF:-}${SLURM_CONF_SERVER:-}" ] || refuse "this shell points to a Slurm, and it will be left alone."
if grep -qsxE 'slurmctld|slurmd' /proc/[0-9]*/comm; then refuse "a Slurm is running here, and it will be left alone."; fi
[ "$(id -u)" = 0 ] || refuse "it needs root, to start Slurm."

if ! hash slurmctld slurmd sbatch munged 2>/dev/null; then
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes --no-install-recommends slurmctld slurmd slurm-client munge >/dev/null
fi

scratch=$(mktemp -d)
daemons=()
stop() {
  if [ "${#daemons[@]}" = 3 ]; then timeout 10 scancel --user root 2>/dev/null || true; sleep 1; fi
  for ((index = ${#daemons[@]} - 1; index >= 0; index--)); do
    kill "${daemons[index]}" 2>/dev/null && wait "${daemons[index]}" || true
  done
  rm -rf "$conf" "$scratch"
}
trap stop EXIT
trap 'exit 130' INT TERM
chmod 755 "$scratch"
mkdir -p "$scratch"/{state,spool} "$(dirname "$conf")"
node=$(hostname -s)

# The node claims more processors than it may have, so that a group's jobs fit side by side.
cat >"$conf" <<CONF
ClusterName=qrdeblur
SlurmctldHost=$node(127.0.0.1)
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=root
AuthInfo=socket=$scratch/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool
SlurmctldPidFile=$scratch/slurmctld.pid
SlurmdPidFile=$scratch/slurmd.pid
JobCompType=jobcomp/filetxt
JobCompLoc=$scratch/completed
MinJobAge=3600
NodeName=$node NodeAddr=127.0.0.1 CPUs=12 RealMemory=16000
PartitionName=main Nodes=$node Default=YES MaxTime=INFINITE State=UP
CONF

(umask 077 && head -c 128 /dev/urandom >"$scratch/munge.key")
munged --foreground --force --key-file="$scratch/munge.key" --socket="$scratch/munge.socket" \
  --pid-file="$scratch/munge.pid" --seed-file="$scratch/munge.seed" >"$scratch/munge.log" 2>&1 &
daemons+=($!)
sleep 1
slurmctld -D >"$scratch/slurmctld.log" 2>&1 &
daemons+=($!)
slurmd -D >"$scratch/slurmd.log" 2>&1 &
daemons+=($!)
for _ in $(seq 30); do
  state=$(timeout 5 sinfo --noheader --format %t 2>/dev/null) || true
  [ "$state" != idle ] || break
  sleep 1
done
[ "$state" = idle ] || { tail "$scratch"/*.log; refuse "Slurm did not come up."; }

study() {
  qrdeblur init "$scratch/$1" >/dev/null 2>&1
  mkdir -p "$scratch/$1/tests" && cp -r "$root/tests/data" "$scratch/$1/tests"
  (cd "$scratch/$1" && timeout 1200 snakemake results/tables/{table1,readability,readability_full,scenes,rivals,claims_confirmed}.csv \
    --configfile "$root"/tests/{small,cluster}.yaml "${@:2}" >run.log 2>&1) ||
    { tail -n 40 "$scratch/$1/run.log"; find "$scratch/$1/.snakemake/slurm_logs" -type f -exec tail -n 20 {} +; exit 1; }
}
study local --cores 2
study slurm --profile workflow/profiles/slurm --slurm-status-command squeue --slurm-no-account \
  --slurm-init-seconds-before-status-checks 2 --seconds-between-status-checks 2 --retries 0

# The nodes must have found the same recipes as this host.
study slurm --dry-run
grep -q "Nothing to be done" "$scratch/slurm/run.log"

completed=$(grep -c JobState=COMPLETED "$scratch/completed")
# Processor times vary, and the other columns must not.
python - "$scratch"/{local,slurm}/results/tables/{scenes,rivals}.csv <<'PYTHON'
import sys

import pandas as pd

for path in sys.argv[1:]:
    pd.read_csv(path, dtype=str).filter(regex="^(?!cpu_)").to_csv(path)
PYTHON
diff --recursive "$scratch/local/results/tables" "$scratch/slurm/results/tables"
echo "Slurm completed $completed jobs, and all $(ls "$scratch/slurm/results/tables" | wc -l) tables equal a local run's, byte for byte."
