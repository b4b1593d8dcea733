"""A student's lesson as one HTML file, to be handed in or printed."""
