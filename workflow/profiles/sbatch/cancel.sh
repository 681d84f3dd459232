#!/bin/sh
# A job is named `id`, or `id;cluster` at a site with several clusters.
for job; do
    case $job in
    *\;*) scancel --clusters="${job#*;}" "${job%%;*}" ;;
    *) scancel "$job" ;;
    esac
done
