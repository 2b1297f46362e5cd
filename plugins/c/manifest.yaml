language: c
grammar: c
extensions: [c]
