"""Solves exactly: by the roots of polynomials for one unknown, and by Z3 for more."""
