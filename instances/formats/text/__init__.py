"""Plain text: a header of sizes, and rows of numbers below it."""
