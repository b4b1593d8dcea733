"""A student's working copy of the lessons, and an instructor's handouts and checks."""
