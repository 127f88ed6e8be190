"""Local search for job shops."""

from shopproof.native.search.tabu.solver import Tabu

__all__ = ["Tabu"]
