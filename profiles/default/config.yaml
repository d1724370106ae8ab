# Snakemake takes these options by itself whenever it runs this study, even over another profile's.
# They spare it work, and change no result.

# The rules' priorities settle their order, so it need not solve an integer programme before each job.
scheduler: greedy
# Its usual rate. But each job that ends leaves a timer that makes it choose again once in every such span.
max-jobs-per-timespan: 500/5s
