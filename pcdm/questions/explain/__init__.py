"""`pcdm explain`: where a figure comes from."""
