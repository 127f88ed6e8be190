"""Yang and Wang: the constraint satisfaction adaptive neural network."""
