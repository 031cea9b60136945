"""The language in which people type conditions and formulas. It is parsed, and never run."""
