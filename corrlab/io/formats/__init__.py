"""One reader for each family of trajectory formats. Each yields frames one at a time.

Binary formats are decoded by chemfiles, gsd and SciPy. The commonest text formats are parsed here, because
they must be read as a stream, in any encoding, up to the point where a file was cut, and with errors that
name the line. The others are in `handed`.
"""
