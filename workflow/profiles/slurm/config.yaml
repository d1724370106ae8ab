# snakemake --profile workflow/profiles/slurm
executor: slurm
jobs: 100
cores: 4 # For one group, which runs its variants side by side.
local-cores: 2 # For the rules marked `localrule`: codes, tables and figures.
retries: 2
latency-wait: 60
rerun-incomplete: true

groups:
  degrade: batch
  degrade_transient: batch
  denoise: batch
  denoise_transient: batch
  restore: batch
  read: batch

default-resources:
  mem_mb: 500 * attempt
  runtime: 5 * attempt
