"""Feng, Tang and Wang: branch and bound over active schedules, with and without propagation."""
