"""Depth-first branch and bound for the makespan, whose proof is one bit per state."""
