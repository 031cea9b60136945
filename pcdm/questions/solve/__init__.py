"""`pcdm solve`: the values of one input at which a condition holds."""
