"""Repeats the checks that rest on the two public repositories."""
