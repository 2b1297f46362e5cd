"""The built-in rules, under the names that Bazel's own files load."""

def java_import(**attributes):
    native.java_import(**attributes)

def java_runtime(**attributes):
    native.java_runtime(**attributes)
