format: 2
language: python
grammar: python
extensions: [py]

tests:
  paths: ["test_*.py", "*_test.py", "*_tests.py", tests.py, conftest.py, "**/tests/**", "**/test/**", noxfile.py]
generated:
  paths: ["*_pb2.py", "*_pb2_grpc.py", versioneer.py]
  headers:
    - '(?i-u)@generated|\bdo not edit\b|\b(auto-?|automatically |code |file )generated\b|^(#.*\n)*# *generated (by|from|with)\b'
vendored:
  paths: ["**/site-packages/**", "**/vendor/**", "**/_vendor/**", "**/vendored/**", "**/third_party/**"]

masks:
  # Repairs, which are tried only near a syntax error.
  # The defaults of type parameters.
  '^[ \t]*(?:type|class|(?:async )?def) \w+\[(?:[^\[\]=]|\[[^\[\]]*\])*(?<repair>=(?:[^\[\]]|\[(?:[^\[\]]|\[[^\[\]]*\])*\])*)\]': " "
  # A lazy import.
  '^(?<repair>lazy )(?:import|from)\b': "\n"

snippets:
  - "$SNIPPET\n"
  - "$SNIPPET\ndef f(): pass\n"
  - "f($SNIPPET)\n"

roles:
  call: [call]
  callee: [{in: call, field: function}]
  argument:
    - {in: {kind: argument_list, in: call}}
    - {kind: generator_expression, in: call}
    - {in: print_statement, field: argument}
  member: [attribute]
  receiver: [{in: attribute, field: object}, {in: subscript, field: value}]
  property: [{in: attribute, field: attribute}]
  identifier: [identifier]
  index: [subscript]
  slice: [slice]

  comparison: [comparison_operator]
  arithmetic: [binary_operator]
  logical: [boolean_operator]
  negation: [not_operator]
  left: [{in: [binary_operator, boolean_operator], field: left}, {in: comparison_operator, not: {nth: -1}}]
  right: [{in: [binary_operator, boolean_operator], field: right}, {in: comparison_operator, nth: -1}]
  group: [parenthesized_expression]

  "null": [none]
  zero: [{kind: [integer, float], text: ["0", "0.0", "0.", ".0"]}]
  number: [integer, float, {kind: unary_operator, has: [integer, float], not: {has: "~"}}]
  float: [float, {kind: unary_operator, has: float}]
  string: [string, concatenated_string]
  boolean: ["true", "false"]
  collection: [list, tuple, set, dictionary, list_comprehension, set_comprehension, dictionary_comprehension]

  entry: [keyword_argument, pair]
  key: [{in: keyword_argument, field: name}, {in: pair, field: key}, {in: subscript, field: subscript}]
  assignment: [assignment, augmented_assignment, named_expression]
  target:
    - {in: [assignment, augmented_assignment], field: left, not: pattern_list}
    - {in: {kind: pattern_list, in: assignment}}
    - {in: named_expression, field: name}
  value:
    - {in: [assignment, augmented_assignment], field: right, not: expression_list}
    - {in: {kind: expression_list, in: [assignment, return_statement]}}
    - {in: [keyword_argument, pair, named_expression, default_parameter, typed_default_parameter], field: value}
    - {in: return_statement, not: expression_list}

  statement: [{in: [module, block], not: case_clause}]
  block: [block]
  wrapper: [expression_statement, await, parenthesized_expression]
  compound:
    - if_statement
    - elif_clause
    - else_clause
    - for_statement
    - while_statement
    - with_statement
    - try_statement
    - except_clause
    - finally_clause
    - match_statement
    - case_clause
  body: [block, elif_clause, else_clause, except_clause, finally_clause, {in: lambda, field: body}]
  branch: [if_statement, elif_clause]
  loop: [for_statement, while_statement]
  condition:
    - {in: [if_statement, elif_clause, while_statement], field: condition}
    - {in: conditional_expression, nth: 2}
    - {in: if_clause}
  return: [return_statement]
  throw: [raise_statement]
  declaration:
    - function_definition
    - class_definition
    - decorated_definition
    - import_statement
    - import_from_statement
    - future_import_statement
    - global_statement
    - nonlocal_statement
    - type_alias_statement

  function: [function_definition, lambda]
  class: [class_definition]
  name:
    - {in: [function_definition, class_definition, default_parameter, typed_default_parameter], field: name}
    - {kind: identifier, in: [parameters, lambda_parameters, typed_parameter, pattern_list]}
    - {kind: identifier, in: [assignment, for_statement, for_in_clause], field: left}
  parameter: [{in: [parameters, lambda_parameters], not: [keyword_separator, positional_separator]}]
  annotation: [decorator]
  type: [type]

  comment: [comment]
  list: [argument_list, parameters, lambda_parameters, expression_list, pattern_list]
  separator: [",", ";"]

  import_module: [{kind: dotted_name, in: import_statement}]
  import_name: [{kind: dotted_name, in: [aliased_import, import_from_statement], field: name}]
  import_origin: [{in: import_from_statement, field: module_name}]
  import_alias: [{in: aliased_import, field: alias}]

selectors:
  constant: [case_pattern]

probes:
  # Libraries that fake the file system replace `open` and `os`, but not the class under them.
  mark:
    statement: '__import__("_io").FileIO({path}, "w").close();'
    expression: '(__import__("_io").FileIO({path}, "w").close() or ({code}))'
  crash:
    statement: 'assert not {armed};'
    expression: '(({code}) if 1 // (1 - {armed}) else ({copy}))'
  script: true
  indented: true
