"""Files of each kind that users have, built from the example so that tests need no real ones."""
