"""One module for each command: its options, its run in one process, and its MapReduce steps."""
