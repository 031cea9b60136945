"""Turns a specification into plain artefacts, and keeps them for the next run."""
