format: 2
language: go
grammar: go
extensions: [go]

tests:
  paths: ["*_test.go", "**/testdata/**"]
generated:
  paths: ["*.pb.go", "*.pb.gw.go", "zz_generated*.go"]
  headers: ['(?m-u)^// Code generated .*DO NOT EDIT\.?\r?$']
vendored:
  paths: ["**/vendor/**", "**/third_party/**"]

masks:
  # Repairs, which are tried only near a syntax error.
  # `new` of a value, and a function that has the name of a built-in.
  '\b(?<repair>new|make)\(': _
  # The type parameters of a method.
  '^func \([^()]*\) \w+(?<repair>\[[^\n]*?\])\(': " "

snippets:
  - "$SNIPPET\n"
  - "func _() {\n$SNIPPET\n}\n"
  - "var _ = $SNIPPET\n"
  - "var _ = T{$SNIPPET}\n"

roles:
  call: [call_expression]
  callee: [{in: call_expression, field: function}]
  argument: [{in: argument_list}]
  member: [selector_expression, qualified_type]
  receiver:
    - {in: [selector_expression, index_expression, slice_expression], field: operand}
    - {in: qualified_type, field: package}
  property: [{in: selector_expression, field: field}, {in: qualified_type, field: name}]
  identifier: [identifier, field_identifier, package_identifier, type_identifier, label_name]
  index: [index_expression]
  slice: [slice_expression]

  comparison: [{kind: binary_expression, has: ["==", "!=", "<", "<=", ">", ">="]}]
  arithmetic: [{kind: binary_expression, has: ["+", "-", "*", "/", "%", "&", "|", "^", "&^", "<<", ">>"]}]
  logical: [{kind: binary_expression, has: ["&&", "||"]}]
  negation: [{kind: unary_expression, has: "!"}]
  left: [{in: binary_expression, field: left}]
  right: [{in: binary_expression, field: right}]
  group: [parenthesized_expression]

  "null": [nil]
  zero: [{kind: [int_literal, float_literal], text: ["0", "0.0", "0.", ".0", "0x0", "0x00"]}]
  number: [int_literal, float_literal, {kind: unary_expression, has: [int_literal, float_literal], not: {has: "^"}}]
  float: [float_literal, {kind: unary_expression, has: float_literal}]
  string: [interpreted_string_literal, raw_string_literal]
  boolean: ["true", "false"]
  collection: [composite_literal]

  entry: [keyed_element]
  key: [{in: {kind: literal_element, field: key}}, {in: index_expression, field: index}]
  assignment: [assignment_statement, short_var_declaration, inc_statement, dec_statement, var_spec, const_spec]
  target:
    - {in: {kind: expression_list, field: left}}
    - {in: [var_spec, const_spec], field: name}
    - {in: [inc_statement, dec_statement]}
    - {in: labeled_statement, field: label}
  value:
    - {in: {kind: expression_list, field: right}}
    - {in: {kind: expression_list, in: [var_spec, const_spec, return_statement]}}
    - {in: {kind: literal_element, field: value}}

  statement:
    - {in: statement_list}
    - {in: labeled_statement, not: label_name}
    - {in: source_file, not: package_clause}
  block: [block, statement_list]
  wrapper: [expression_statement, defer_statement, go_statement, parenthesized_expression, const_declaration, var_declaration, var_spec_list]
  compound:
    - if_statement
    - for_statement
    - expression_switch_statement
    - type_switch_statement
    - expression_case
    - type_case
    - default_case
  body:
    - {kind: [block, if_statement], field: [body, consequence, alternative]}
    - {kind: statement_list, not: {in: block}}
    - expression_case
    - type_case
    - default_case
  branch: [if_statement]
  loop: [for_statement]
  condition:
    - {in: [if_statement, for_clause], field: condition}
    - {in: for_statement, not: [block, for_clause, range_clause]}
    - {in: {kind: expression_list, in: {kind: expression_case, in: {kind: expression_switch_statement, not: {has: {field: value}}}}}}
  return: [return_statement]
  throw: [{kind: call_expression, has: {field: function, text: panic}}]
  declaration:
    - short_var_declaration
    - var_declaration
    - var_spec
    - const_declaration
    - const_spec
    - type_declaration
    - import_declaration
    - function_declaration
    - method_declaration
    - labeled_statement
    - {in: labeled_statement, kind: [for_statement, expression_switch_statement, type_switch_statement, select_statement]}

  function: [function_declaration, method_declaration, func_literal]
  class: [type_spec]
  name:
    - {in: [function_declaration, method_declaration, type_spec, var_spec, const_spec, field_declaration], field: name}
    - {in: [parameter_declaration, variadic_parameter_declaration], field: name}
    - {in: {kind: expression_list, field: [left, alias], in: {kind: [short_var_declaration, range_clause, receive_statement, type_switch_statement], has: ":="}}}
  parameter: [parameter_declaration, variadic_parameter_declaration]
  type:
    - {in: [parameter_declaration, var_spec, const_spec, field_declaration, type_spec, composite_literal], field: type}
    - {in: [function_declaration, method_declaration, func_literal], field: result}

  comment: [comment]
  list: [argument_list, expression_list, statement_list, literal_value, literal_element, {kind: parameter_list, field: parameters}]
  separator: [",", ";"]

  import_name: [{in: import_spec, field: path}]
  import_alias: [{in: import_spec, field: name}]

selectors:
  preamble: [package_clause]
  pinned: [{in: labeled_statement}]
  constant: [const_declaration]
  other_literal: [rune_literal]

probes:
  mark:
    statement: 'if xericOS.WriteFile({path}, nil, 0666) != nil { panic("probe") };'
    expression: '((xericOS.WriteFile({path}, nil, 0666) == nil || func() bool { panic("probe") }()) && ({code}))'
    header: '; import xericOS "os"'
  crash:
    statement: 'if {armed} == 1 { panic("probe") };'
    expression: '(({armed} == 0 || func() bool { panic("probe") }()) && ({code}))'
  only_conditions: true
