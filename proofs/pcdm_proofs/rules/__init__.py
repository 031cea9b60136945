"""Proves what needs no solver, from signs, intervals and expressions that are plainly equal."""
