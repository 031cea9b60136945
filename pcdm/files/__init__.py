"""Reads and writes files safely, as cells or trees. Nothing here knows what they mean."""
