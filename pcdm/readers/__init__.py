"""Turns files into unchecked entries. Nothing read is ever executed."""
