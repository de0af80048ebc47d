#!/usr/bin/env bash
# Scores a graph on YARN from HDFS to HDFS, then counts the scores there and fetches the histogram.
#
#   [GRAPH=edges.txt] jobs/hdfs.sh [out/hdfs] [runner options, such as --python-bin PATH]
#
# To try it without a cluster: make cluster-up; export HADOOP_HOME=$PWD/.hadoop
set -euo pipefail

root=$(dirname "$0")/..
out=${1:-out/hdfs}
graph=${GRAPH:-$root/datasets/friends.txt}
hadoop=${HADOOP_HOME:+$HADOOP_HOME/bin/}hadoop
folder=hdfs:///tmp/graphsim-$(id -un)-$(date +%Y%m%d-%H%M%S)
runner=(-c "$root/cluster/hadoop.conf" "${@:2}")

mkdir -p "$out"
stored=$folder/$(basename "$graph")
"$hadoop" fs -put - "$stored" <"$graph"
graphsim jaccard "$stored" -o "$folder/pairs" "${runner[@]}"
graphsim histogram "$folder/pairs" --output-file "$out/histogram.tsv" "${runner[@]}"
echo "The pairs are in $folder/pairs, and their histogram is $out/histogram.tsv"
