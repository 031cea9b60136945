"""Puts a claim to each way of proving it in turn, and looks for datasets that break it."""
