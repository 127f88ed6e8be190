"""Making runs in worker processes, and watching them from outside."""
