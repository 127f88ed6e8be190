"""Zeng and Huang's local search with a hybrid neighbourhood, its start and its comparator."""

from shopproof.native.papers.zeng.solvers import Hls, Insa, Tssb

__all__ = ["Hls", "Insa", "Tssb"]
