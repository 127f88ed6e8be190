"""Local search and proof search side by side, for any method of proof."""
