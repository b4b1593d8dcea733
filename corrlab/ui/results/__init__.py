"""A plot of any result. `curves.parts` is the table from a type of result to what is drawn of it."""
