# The interpretation of the paper that comes closest to its Table I. See docs/results.md.
# Make every figure under it with: snakemake --cores 8 --configfile data/closest.yaml
degradation: { normalise: clip }
flow: { max_steps: 20 }
deblur: { extension: tiled }
