"""The objects everything else speaks in: boxes, trajectories, estimates and potentials."""
