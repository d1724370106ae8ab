"""The Snakemake study: its plan, the work of each rule, its tables and its figures."""
