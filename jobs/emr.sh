#!/usr/bin/env bash
# Finds a graph's similar pairs on EMR, from S3 to S3, then counts their scores on this machine.
# It starts one cluster, which costs money, and stops it. Fill in cluster/emr.conf first.
#
#   GRAPH=s3://bucket/graph/ PAIRS=s3://bucket/pairs/ [THRESHOLD=0.5] jobs/emr.sh [out/emr] [jaccard's options]
set -euo pipefail

out=${1:-out/emr}
: "${GRAPH:?name the input, such as s3://bucket/graph/}" "${PAIRS:?name a new folder, such as s3://bucket/pairs/}"

mkdir -p "$out"
graphsim jaccard "$GRAPH" --threshold "${THRESHOLD:-0.5}" -o "$PAIRS" \
  -r emr -c "$(dirname "$0")/../cluster/emr.conf" "${@:2}"
graphsim histogram "$PAIRS" --output-file "$out/histogram.tsv"
echo "The pairs are in $PAIRS, and their histogram is $out/histogram.tsv"
