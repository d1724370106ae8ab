from qrdeblur.study.running import run_job

run_job(snakemake)
