"""A dataset, and the one validation step that every reader feeds."""
