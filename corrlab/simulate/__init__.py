"""Samplers that turn a potential and a state into a trajectory."""
