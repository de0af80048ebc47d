"""Numba loops over plain arrays. They know nothing of files, node names or mrjob."""
