"""Iterative beam search for the makespan of a flow shop, after Libralesso et al."""
