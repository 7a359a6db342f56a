"""Recipes for the networks in `models/weights`, and the synthetic data that they share."""
