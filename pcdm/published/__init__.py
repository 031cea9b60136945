"""`pcdm published`: the discounts in a company's schedule of charges, tariff model or table."""
