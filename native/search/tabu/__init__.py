"""Local search for job shops."""
