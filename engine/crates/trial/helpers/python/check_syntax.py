"""Fails if the file named by the first argument does not compile. It runs nothing and writes nothing."""

import sys

with open(sys.argv[1], "rb") as source:
    compile(source.read(), sys.argv[1], "exec", dont_inherit=True)
