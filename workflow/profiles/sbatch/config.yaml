# Slurm through plain sbatch, for sites that preempt jobs or keep no accounts. See docs/cluster.md.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  mkdir -p .snakemake/qsub &&
  export SPARSEMETA_STARTED=.snakemake/qsub/$(echo {output:q} | cksum | tr ' ' -).started &&
  cat $SPARSEMETA_STARTED 2>/dev/null ||
  sbatch --parsable --export=ALL --no-requeue --job-name=sm.{jobid} --output=.snakemake/qsub/%j.log
  --cpus-per-task={threads} --mem={resources.mem_mb}M --time={resources.runtime} $SBATCH_OPTIONS
cluster-generic-status-cmd: status.sh
cluster-generic-cancel-cmd: cancel.sh
jobscript: ../qsub/jobscript.sh
max-status-checks-per-second: 2

jobs: 100
retries: 2
keep-going: true
latency-wait: 60
# For rules that make no request of their own. Each retry asks for more.
default-resources:
  mem_mb: 2000 * attempt
  runtime: 15 * attempt
