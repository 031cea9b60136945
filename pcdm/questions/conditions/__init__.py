"""The language of conditions that `solve`, `bounds` and `prove --claim` take."""
