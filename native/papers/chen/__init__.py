"""Chen and Xue: depth-first search over sets of start times, and its two comparators."""
