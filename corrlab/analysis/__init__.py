"""Correlation functions and what follows from them, one quantity to a file."""
