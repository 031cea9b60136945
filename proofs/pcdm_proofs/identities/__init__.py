"""Proves that two calculations are the same, however each is laid out."""
