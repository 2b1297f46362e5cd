format: 2
language: java
grammar: java
extensions: [java]

tests:
  paths: ["*{Test,Tests,IT,TestCase}.java", "**/src/{test,it,testFixtures,androidTest,integrationTest,jmh}/**", "**/javatests/**"]
generated:
  paths: ["**/generated-sources/**", "**/build/generated/**", "**/src/generated/**"]
  headers: ['(?i-u)@generated|\bdo not edit\b|\b(auto-?|automatically |code |file )generated\b|// generated (by|from)\b']
vendored:
  paths: ["**/third_party/**", "**/.mvn/**"]

masks:
  # Repairs, which are tried only near a syntax error.
  # A record pattern with a qualified name.
  '[\s(,]\w+(?<repair>\.)(?:\w+(\.))?(?:\w+(\.))?(?:\w+(\.))?(?:\w+(\.))?[A-Z]\w*(?:<[^()]*>)?\(': _
  # Statements before the call of another constructor.
  '^[ \t]*(?<repair>super|this)\(': _
  # The import of a module.
  '^import (?<repair>module) ': " "
  # Several patterns in one case, and `final` in one.
  '\bcase\s[^:;{}]*?[\w)](?<repair>,\s*[A-Z][\w.]*(?:\s+_|\([^:;{}]*?\))(?:,\s*[A-Z][\w.]*\s+_)*)\s*(?:->|when\b|:)': " "
  '(?:\bcase\s+|[(,]\s*)(?<repair>final)\s': " "
  # An annotation on `...`.
  '(?<repair>@\w+)\s*\.\.\.': " "

snippets:
  - "class C { void f() {\n$SNIPPET\n} }\n"
  - "class C { void f() {\n$SNIPPET;\n} }\n"
  - "class C {\n$SNIPPET\n}\n"
  - "$SNIPPET\n"

roles:
  call: [method_invocation, object_creation_expression]
  callee:
    - {in: {kind: method_invocation, not: {has: {field: object}}}, field: name}
    - {in: object_creation_expression, field: type}
    - {in: generic_type, nth: 1}
  argument: [{in: argument_list}]
  member: [field_access, scoped_identifier, scoped_type_identifier]
  receiver:
    - {in: [method_invocation, field_access, array_access, scoped_identifier], field: [object, array, scope]}
    - {in: scoped_type_identifier, nth: 1}
  property:
    - {in: {kind: method_invocation, has: {field: object}}, field: name}
    - {in: [field_access, scoped_identifier], field: [field, name]}
    - {in: scoped_type_identifier, nth: -1}
  identifier: [identifier, type_identifier, this, super]
  index: [array_access]

  comparison: [{kind: binary_expression, has: ["==", "!=", "<", "<=", ">", ">="]}]
  arithmetic: [{kind: binary_expression, has: ["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>", ">>>"]}]
  logical: [{kind: binary_expression, has: ["&&", "||"]}]
  negation: [{kind: unary_expression, has: "!"}]
  left: [{in: binary_expression, field: left}]
  right: [{in: binary_expression, field: right}]
  group: [&group {kind: parenthesized_expression, not: {field: condition, not: {in: [ternary_expression, for_statement]}}}]

  "null": [null_literal]
  zero: [{kind: [decimal_integer_literal, decimal_floating_point_literal], matches: '0(\.0*)?[lLfFdD]?'}]
  number:
    - {kind: [decimal_integer_literal, hex_integer_literal, octal_integer_literal, binary_integer_literal, decimal_floating_point_literal]}
    - {kind: unary_expression, matches: '-[0-9][0-9_.]*[lLfFdD]?'}
  float: [decimal_floating_point_literal, {kind: unary_expression, has: decimal_floating_point_literal}]
  string: [string_literal]
  boolean: ["true", "false"]
  collection: [array_initializer, array_creation_expression]

  entry: [element_value_pair]
  key: [{in: [element_value_pair, array_access], field: [key, index]}]
  assignment: [assignment_expression, update_expression, variable_declarator]
  target: [{in: [assignment_expression, variable_declarator], field: [left, name]}, {in: update_expression}]
  value:
    - {in: [assignment_expression, variable_declarator, element_value_pair], field: [right, value]}
    - {in: [return_statement, yield_statement, dimensions_expr]}

  statement:
    - {in: [block, constructor_body, switch_block_statement_group], not: switch_label}
    - {in: [if_statement, for_statement, enhanced_for_statement, while_statement, do_statement], field: [consequence, alternative, body], not: [block, {kind: if_statement, field: alternative}]}
  block: [block, constructor_body]
  wrapper: [expression_statement, *group]
  compound: [if_statement, for_statement, enhanced_for_statement, while_statement, do_statement, try_statement, try_with_resources_statement, catch_clause, finally_clause, synchronized_statement, switch_expression, switch_block, switch_block_statement_group, switch_rule]
  body:
    - {in: [if_statement, for_statement, enhanced_for_statement, while_statement, do_statement, try_statement, try_with_resources_statement, catch_clause, synchronized_statement, switch_expression], field: [consequence, alternative, body]}
    - {in: [method_declaration, constructor_declaration, compact_constructor_declaration, lambda_expression], field: body}
    - {in: [finally_clause, switch_block, switch_rule], not: switch_label}
    - {kind: [catch_clause, finally_clause]}
  branch: [if_statement]
  loop: [for_statement, enhanced_for_statement, while_statement, do_statement]
  condition:
    - {in: {kind: parenthesized_expression, field: condition, in: [if_statement, while_statement, do_statement]}}
    - {in: [ternary_expression, for_statement], field: condition}
  return: [return_statement]
  throw: [throw_statement]
  declaration: [local_variable_declaration, field_declaration, constant_declaration, class_declaration, record_declaration, interface_declaration, enum_declaration, explicit_constructor_invocation, yield_statement]

  function: [method_declaration, constructor_declaration, compact_constructor_declaration, lambda_expression]
  class: [class_declaration, record_declaration, interface_declaration, enum_declaration, {kind: class_body, in: [object_creation_expression, enum_constant]}]
  name:
    - {in: [method_declaration, constructor_declaration, class_declaration, record_declaration, interface_declaration, enum_declaration], field: name}
    - {in: [variable_declarator, formal_parameter, catch_formal_parameter, enhanced_for_statement, resource], field: name}
    - {kind: identifier, in: [inferred_parameters, lambda_expression], not: {field: body}}
  parameter: [formal_parameter, spread_parameter, catch_formal_parameter, {kind: identifier, in: [inferred_parameters, lambda_expression], not: {field: body}}]
  annotation: [annotation, marker_annotation]
  type:
    - {in: [local_variable_declaration, field_declaration, constant_declaration, formal_parameter, method_declaration, enhanced_for_statement, resource, cast_expression], field: type}

  comment: [line_comment, block_comment]
  list: [argument_list, annotation_argument_list, formal_parameters, inferred_parameters, modifiers, {kind: parenthesized_expression, field: condition, not: {in: [ternary_expression, for_statement]}}]
  separator: [",", ";"]

  import_name: [{kind: scoped_identifier, in: {kind: import_declaration, not: {has: asterisk}}}]
  import_module: [{kind: scoped_identifier, in: {kind: import_declaration, has: asterisk}}]

selectors:
  pinned: [explicit_constructor_invocation, {in: labeled_statement}]
  binding: [record_pattern, {kind: instanceof_expression, has: {nth: 3}}]
  other_literal: [character_literal]

probes:
  # A folder is made, since that throws no checked exception.
  mark:
    statement: 'if (!new java.io.File({path}).mkdir() && !new java.io.File({path}).exists()) { throw new Error(); }'
    expression: '(new java.io.File({path}).mkdir() ? ({copy}) : ({code}))'
  crash:
    statement: 'if (Math.abs({armed}) == 1) { throw new Error(); }'
    expression: '(Math.floorDiv(1, 1 - {armed}) == 0 ? ({copy}) : ({code}))'
