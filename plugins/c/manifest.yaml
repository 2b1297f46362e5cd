format: 2
language: c
grammar: c
extensions: [c]
