"""Trajectories that other libraries have opened. No library is imported until its objects are met."""
