"""`pcdm compare --published`: whether a dataset gives what was published, and if not, why."""
