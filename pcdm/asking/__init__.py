"""Typed questions: the conditions behind `pcdm solve`, `pcdm bounds` and `pcdm prove --claim`."""
