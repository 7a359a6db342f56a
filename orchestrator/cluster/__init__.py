"""A whole cluster on one machine, with no containers."""
