"""Compiled loops: arrays in, arrays out. Callers validate the input."""
