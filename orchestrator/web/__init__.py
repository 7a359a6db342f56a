"""What `formmill serve` serves: the API, the review screen, health and metrics."""
