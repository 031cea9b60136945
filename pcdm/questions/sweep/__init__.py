"""`pcdm sweep`: where scenarios come from, and how the discounts spread over them."""
