"""Formats that ASE or chemfiles reads.

Their readers take in a whole file, pass over a cut in silence, or want every name to be an element. So each
module here cuts out one frame, checks that it is whole, and hands it over in the plainest form of its format.
"""
