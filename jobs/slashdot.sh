#!/usr/bin/env bash
# The Jaccard paper's Slashdot experiment: its Table 3 and figures 3 and 4. The pairs take 1 GB.
# Usage: jobs/slashdot.sh [OUTPUT_FOLDER [OPTIONS, such as -r local]]
set -euo pipefail
out=${1:-out/slashdot}
mkdir -p "$out"
graph=$(graphsim datasets get slashdot)

graphsim jaccard "$graph" --output-file "$out/pairs.tsv" "${@:2}"

# Table 3 is a few lines of the pairs, for nodes 10002 to 10008.
grep -E $'^(0|1|100|1000[1-5])\t1000[2-8]\t' "$out/pairs.tsv" | sort -k2,2n -k1,1n > "$out/table-3.tsv"

graphsim histogram "$graph" --from-graph --plot "$out/figure-3.png" "${@:2}" > "$out/figure-3.tsv"
graphsim histogram "$graph" --from-graph --range 0 0.3 --bins 30 --plot "$out/figure-4.png" "${@:2}" > "$out/figure-4.tsv"
