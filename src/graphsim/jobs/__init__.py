"""One module for each command: its options, its run in one process, and its MapReduce steps."""

import graphsim.mapreduce  # noqa: F401 (before any job imports mrjob, which it makes quick)
