"""Zeng and Huang's local search with a hybrid neighbourhood, its start and its comparator."""
