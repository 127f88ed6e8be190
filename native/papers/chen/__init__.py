"""Chen and Xue: depth-first search over sets of start times, and its two comparators."""

from shopproof.native.papers.chen.solvers import Dfs, DfsSadeh, Hdfs

__all__ = ["Dfs", "DfsSadeh", "Hdfs"]
