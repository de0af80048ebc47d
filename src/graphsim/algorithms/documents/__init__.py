"""A document is a node whose neighbours are its shingles, or its terms."""
