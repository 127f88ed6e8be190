"""Yang and Wang: the constraint satisfaction adaptive neural network."""

from shopproof.native.papers.yang.solver import Csann

__all__ = ["Csann"]
