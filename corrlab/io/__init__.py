"""Trajectories and tables in, tables out."""
