language: python
# Without this, the plugin describes the language by itself, and replaces a bundled one of the same name.
extends: true
operators: [STR]
