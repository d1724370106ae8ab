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
  simulate_scenes: family
  scan: family

default-resources:
  mem_mb: 1000 * attempt
  runtime: 10 * attempt

# Measured in results/logs over the full study: each rule's largest peak memory and processor time.
# Each asks for about twice the memory, plus 200 MB for Snakemake on the node, and several times the minutes.
set-resources:
  degrade: &degrade # 81 MB, 3 s
    mem_mb: 400 * attempt
    runtime: 2 * attempt
  degrade_transient: *degrade
  denoise: &denoise # 212 MB, 24 s
    mem_mb: 600 * attempt
    runtime: 3 * attempt
  denoise_transient: *denoise
  restore: # 525 MB (GRID under a blur of 28 modules), 139 s (KL's failures)
    mem_mb: 1250 * attempt
    runtime: 10 * attempt
  read: # 53 MB, 8 s
    mem_mb: 300 * attempt
    runtime: 2 * attempt
  read_pictures: # 400 MB at 12 megapixels; up to 10 s a picture
    mem_mb: 1500 * attempt
    runtime: 60 * attempt
  scan_files:
    mem_mb: 1500 * attempt
    runtime: 60 * attempt
