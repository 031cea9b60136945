"""Change proposals: reading one, the pair of models that it makes, and its impact."""
