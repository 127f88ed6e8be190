"""Iterated greedy for permutation flow shops."""
