#!/usr/bin/env bash
# The mutual-friends paper's experiment: recommendations for 10,000 users with Gamma(3, 67) friends each.
# Usage: [USERS=N] jobs/mutual-friends.sh [OUTPUT_FOLDER [OPTIONS]]
#
# With `--plan paper --sorter two-three-tree` it runs the paper's own steps. For 10,000 users they shuffle
# over 500 million records, so give them a cluster (-r hadoop) or a few hundred users.
set -euo pipefail
out=${1:-out/mutual-friends}
mkdir -p "$out"

graphsim generate social --nodes "${USERS:-10000}" --seed 1 --output-file "$out/friends.tsv"
graphsim recommend "$out/friends.tsv" --style paper --output-file "$out/recommendations.txt" "${@:2}"
