- id: xeric-rules-lint
  name: xeric rules lint
  description: Checks the project's rules for mistakes.
  entry: xeric rules lint
  language: python
  files: (^|/)(\.xeric/.*|xeric\.yaml)$
  pass_filenames: false
