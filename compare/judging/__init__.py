"""From what solvers claim to what stands: runs, findings and verdicts."""
