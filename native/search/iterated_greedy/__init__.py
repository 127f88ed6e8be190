"""Iterated greedy for permutation flow shops."""

from shopproof.native.search.iterated_greedy.solver import IteratedGreedy

__all__ = ["IteratedGreedy"]
