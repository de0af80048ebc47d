"""Tests of the cluster runners. Those marked `cluster` need Java or a package index: see `make test-cluster`."""
