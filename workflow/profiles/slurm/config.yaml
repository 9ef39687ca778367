# `lifeways run --slurm`, or `snakemake --profile workflow/profiles/slurm`. See docs/clusters.md.
# Memory and run time come from the rules. The account and the partition are left to you.
executor: slurm
jobs: 100
latency-wait: 60
retries: 1 # the second attempt asks for twice the memory and time
keep-going: true
rerun-incomplete: true
