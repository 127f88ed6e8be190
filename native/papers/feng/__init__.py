"""Feng, Tang and Wang: branch and bound over active schedules, with and without propagation."""

from shopproof.native.papers.feng.solvers import Bab, CptBab

__all__ = ["Bab", "CptBab"]
