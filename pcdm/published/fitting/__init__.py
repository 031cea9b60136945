"""Whether a dataset gives what was published and, if not, why or with what other values."""
