#!/bin/sh
# At a site with several clusters, sbatch names a job `id;cluster`, but the job knows only its id.
# So the cluster is noted, for a restarted run that learns the id from the job.
id=${1%%;*}
noted=.snakemake/qsub/$id.cluster
case $1 in *\;*) echo "${1#*;}" >"$noted" ;; esac
cluster=$(cat "$noted" 2>/dev/null)
set -- "$id"

place() {
    state=$(squeue --noheader --states=all --jobs="$1" --format='%T %r' \
        ${cluster:+"--clusters=$cluster"} 2>&1 | grep -v '^CLUSTER: ')
    case $state in
    "" | *"Invalid job id"*) echo gone ;;
    COMPLETED* | CANCELLED* | FAILED* | TIMEOUT* | PREEMPTED*) echo gone ;;
    BOOT_FAIL* | NODE_FAIL* | OUT_OF_MEMORY* | DEADLINE*) echo gone ;;
    PENDING*[Hh]eld*) echo held ;;
    esac
}

. "$(dirname "$0")/../qsub/outcome.sh"
