"""Our own searches for good schedules, which the prover builds on."""
