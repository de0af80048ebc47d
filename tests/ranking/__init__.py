"""Tests of pagerank, spam-mass and hits."""
