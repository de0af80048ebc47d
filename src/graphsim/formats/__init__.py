"""Bytes to edges, and results to bytes."""
