"""Formats whose parts have names or brackets: JSON, MiniZinc and NumPy."""
