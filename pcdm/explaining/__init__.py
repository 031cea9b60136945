"""`pcdm explain` and `pcdm sensitivity`: where a figure comes from, and what moves it."""
