"""Tests of near-duplicates and tfidf."""
