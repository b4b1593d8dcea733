"""Compiling in the background what the first run of a lesson would have to wait for."""
