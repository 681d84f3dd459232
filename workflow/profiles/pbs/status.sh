#!/bin/sh
# Any other answer from qstat, such as a busy server's, means "ask again later".
has_left_queue() {
    answer=$(qstat -f "$1" 2>&1)
    # PBS puts a system hold on a job that fails to start, and never lifts it.
    if says 'job_state = H' && says 'Hold_Types = [a-z]*[sp]'; then
        qdel "$1" >/dev/null 2>&1
    else
        says 'unknown job id|job has finished|job_state = [CF]'
    fi
}

says() { printf '%s\n' "$answer" | grep -Eiq "$1"; }

. "$(dirname "$0")/../qsub/outcome.sh"
