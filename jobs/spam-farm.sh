#!/usr/bin/env bash
# Find a generated link farm by spam mass, then the hosts that resemble its worst pages by Jaccard.
#
#   jobs/spam-farm.sh [FOLDER]
set -euo pipefail
out=${1:-out/spam-farm}
mkdir -p "$out"

# 8,999 hosts, the lowest-numbered most popular; and farm0 to farm999, which prop up `target`.
graphsim generate spam-farm --nodes 10000 --seed 1 --output-file "$out/web.tsv"
printf 'host%d\n' {0..99} >"$out/trusted.txt"
graphsim spam-mass "$out/web.tsv" --trusted "$out/trusted.txt" --output-file "$out/mass.tsv"

# A host that hardly anyone links to can have a high mass too, so take the best-ranked of those that do.
awk -F'\t' '$4 >= 0.9' "$out/mass.tsv" | LC_ALL=C sort -t$'\t' -k2,2gr -k1,1 | sed -n 1,5p >"$out/suspects.tsv"
cut -f1 "$out/suspects.tsv" >"$out/suspects.txt"
graphsim jaccard "$out/web.tsv" --nodes "$out/suspects.txt" --threshold 0.5 --output-file "$out/similar.tsv"
cut -f2 "$out/similar.tsv" | sort -u >"$out/lookalikes.txt"

printf '\nnode\tpagerank\ttrustrank\tmass\n'
cat "$out/suspects.tsv"
printf '\n%d hosts link as these do; %d of them belong to the farm. See %s.\n' \
  "$(wc -l <"$out/lookalikes.txt")" "$(grep -c '^farm' "$out/lookalikes.txt")" "$out/lookalikes.txt"
