"""The five papers' algorithms and their comparators, a subpackage for each paper."""
