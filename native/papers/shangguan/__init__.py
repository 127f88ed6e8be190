"""Shangguan, Zhou, Shi and Wu's repair method for flow-shop tardiness, with its comparators."""

from shopproof.native.papers.shangguan.beam import Fbs
from shopproof.native.papers.shangguan.genetic import Ga
from shopproof.native.papers.shangguan.ircs import Ircs
from shopproof.native.papers.shangguan.neh import Eneh, Neh
from shopproof.native.papers.shangguan.repair import Repair

__all__ = ["Eneh", "Fbs", "Ga", "Ircs", "Neh", "Repair"]
