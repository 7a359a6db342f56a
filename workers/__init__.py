"""The stages, the graph that orders them, and what runs them on a cluster."""
