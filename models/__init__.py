"""The vocabulary that every other folder speaks, and the trained networks."""
