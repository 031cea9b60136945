"""`pcdm compare`: what changes between readings, methods and datasets."""
