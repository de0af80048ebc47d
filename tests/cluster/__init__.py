"""Tests on real Hadoop and Spark, run by `make test-cluster`."""
