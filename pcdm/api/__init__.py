"""Joins the stages for a user: the public classes and functions."""
