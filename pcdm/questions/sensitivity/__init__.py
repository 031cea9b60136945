"""`pcdm sensitivity`: the derivative of each discount with respect to each input."""
