"""Amendments that are written as TOML. They are parsed, and never run."""
