"""What all compiled solvers share: flat arrays, random numbers and slices of work."""
