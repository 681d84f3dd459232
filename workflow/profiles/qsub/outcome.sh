# Prints "running", "success" or "failed" for job $1. A profile's status.sh defines `place` and then
# sources this. `place` prints gone, held, stuck (it has deleted a job that could never start), or
# nothing, as for a busy server, which means "ask again later".
job=$1
record=.snakemake/qsub/$job
# NFS may hide a new file from other machines for a minute.
patience=${SPARSEMETA_RECORD_WAIT:-90}

finish() {
    grep -lxF -- "$job" .snakemake/qsub/*.started 2>/dev/null | while read -r file; do rm -f "$file"; done
    rm -f "$record.success" "$record.failed" "$record.gone" "$record.held" "$record.cluster"
    [ -z "$2" ] || echo "Job $job $2" >&2
    echo "$1"
    exit
}

for outcome in success failed; do
    if [ -e "$record.$outcome" ]; then finish "$outcome"; fi
done

if [ -s "$record.gone" ]; then
    if [ $(($(date +%s) - $(cat "$record.gone"))) -ge "$patience" ]; then
        finish failed "left the queue unfinished: it was cancelled, or ran out of time or memory."
    fi
else
    case $(place "$job") in
    gone) date +%s >"$record.gone" ;;
    stuck) finish failed "could not start, and was deleted." ;;
    held)
        [ -e "$record.held" ] || echo "Job $job is on hold. Waiting until it is released or deleted." >&2
        touch "$record.held"
        ;;
    esac
fi
echo running
