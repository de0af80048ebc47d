#!/usr/bin/env bash
# The Jaccard paper's WEBSPAM-UK2007 experiment: its Table 2 and figures 1 and 2. The paper's pairs took over 2 GB.
# Usage: [HOSTGRAPH=FILE] jobs/webspam.sh [OUTPUT_FOLDER [OPTIONS, such as -r local]]
set -euo pipefail
out=${1:-out/webspam}
mkdir -p "$out"
graph=${HOSTGRAPH:-$(graphsim datasets get webspam-uk2007)}

graphsim jaccard "$graph" --output-file "$out/pairs.tsv" "${@:2}"

# Table 2 is a few lines of the pairs among hosts 100000 to 100199. It puts the larger number first.
awk -F '\t' -v OFS='\t' '$1 >= 100000 && $2 < 100200 { print $2, $1, $3 }' "$out/pairs.tsv" | sort > "$out/table-2.tsv"

graphsim histogram "$out/pairs.tsv" --plot "$out/figure-1.png" "${@:2}" > "$out/figure-1.tsv"
graphsim histogram "$out/pairs.tsv" --range 0 0.3 --bins 30 --plot "$out/figure-2.png" "${@:2}" > "$out/figure-2.tsv"
