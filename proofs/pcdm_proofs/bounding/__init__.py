"""Proves how low an expression can be while each input stays within a bounded range."""
