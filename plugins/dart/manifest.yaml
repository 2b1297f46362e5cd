format: 2
language: dart
grammar: dart
extensions: [dart]

tests:
  paths: ["*_test.dart", "**/{test,integration_test,test_driver,benchmark}/**"]
generated:
  paths: ["*.{g,gr,freezed,mocks,pb,pbenum,pbjson,pbgrpc,pbserver}.dart", "**/.dart_tool/**", generated_plugin_registrant.dart]
  headers: ['(?i-u)@generated|\bdo not (edit|modify by hand)\b|\bgenerated (code|file)\b']
vendored:
  paths: ["**/third_party/**", "**/.pub-cache/**"]

snippets:
  - "void f() {\n$SNIPPET\n}\n"
  - "void f() {\n$SNIPPET;\n}\n"
  - "class C {\n$SNIPPET\n}\n"
  - "$SNIPPET\n"
  - "var v = f($SNIPPET);\n"

testing:
  markers: [pubspec.yaml]
  commands:
    - {name: flutter, when: {pubspec.yaml: '(?m)^\s+flutter_test:'}, run: flutter test}
    - {name: dart test, when: {pubspec.yaml: '(?m)^\s+test:'}, run: dart test}
    # Without the package for tests, each file is a program that fails by throwing.
    - name: dart
      when: {"test/**/*_test.dart": ""}
      run: find test -name '*_test.dart' -print0 | xargs -0 -n 1 dart run --enable-asserts
  programs: [dart, flutter]
  build_errors: ['(?m)\.dart:\d+:\d+: Error: ']
  no_tests: ['No tests ran\.', 'No tests were found\.']

roles:
  call: [call_expression, new_expression, const_object_expression]
  callee: [{in: call_expression, field: function}, {in: [new_expression, const_object_expression], field: type}, {kind: type_identifier, in: type}]
  argument: [{in: [arguments, assertion]}]
  member: [member_expression, null_aware_member_expression, {kind: assignable_expression, has: {field: property}}]
  receiver: [{in: [member_expression, null_aware_member_expression, index_expression, null_aware_index_expression, assignable_expression], field: object}]
  property: [{in: [member_expression, null_aware_member_expression, assignable_expression], field: property}]
  identifier: [identifier, type_identifier, {kind: assignable_expression, matches: '[\w$]+'}]
  index: [index_expression, null_aware_index_expression, {kind: assignable_expression, has: {field: index}}]

  operator: [additive_operator, multiplicative_operator, shift_operator, bitwise_operator, relational_operator, equality_operator, prefix_operator, negation_operator, increment_operator]
  comparison: [relational_expression, equality_expression]
  arithmetic: [additive_expression, multiplicative_expression, shift_expression, bitwise_and_expression, bitwise_or_expression, bitwise_xor_expression]
  logical: [logical_and_expression, logical_or_expression]
  negation: [{kind: unary_expression, has: {field: operator, text: "!"}}]
  left:
    - in: &binary [relational_expression, equality_expression, additive_expression, multiplicative_expression, shift_expression, bitwise_and_expression, bitwise_or_expression, bitwise_xor_expression, logical_and_expression, logical_or_expression]
      nth: 1
  right: [{in: *binary, nth: -1}]
  group: [&group {kind: parenthesized_expression, not: {field: condition, in: [while_statement, do_statement]}}]

  "null": [null_literal]
  zero: [{kind: [decimal_integer_literal, decimal_floating_point_literal], text: ["0", "0.0"]}]
  number: [decimal_integer_literal, hex_integer_literal, decimal_floating_point_literal, {kind: unary_expression, matches: '-[0-9][0-9_.]*'}]
  float: [decimal_floating_point_literal, {kind: unary_expression, has: decimal_floating_point_literal}]
  string: [string_literal]
  boolean: ["true", "false"]
  collection: [list_literal, set_or_map_literal, record_literal]

  entry: [named_argument, map_element]
  key: [{kind: identifier, in: {kind: label, in: named_argument}}, {in: [map_element, index_expression, assignable_expression], field: [key, index]}]
  assignment:
    - {kind: [assignment_expression, postfix_expression, initialized_variable_declaration, initialized_identifier, static_final_declaration, field_initializer]}
    - {kind: unary_expression, has: increment_operator}
  target:
    - assignable_expression
    - {in: [initialized_variable_declaration, initialized_identifier, static_final_declaration, field_initializer], field: name}
  value:
    - {in: [assignment_expression, initialized_variable_declaration, initialized_identifier, static_final_declaration, field_initializer, map_element, optional_formal_parameters], field: [right, value, default_value]}
    - {in: [return_statement, named_argument], not: label}

  statement:
    - {in: block, not: empty_statement}
    - {kind: [expression_statement, return_statement, if_statement, for_statement, break_statement], in: [switch_statement_case, switch_statement_default]}
    - {in: [if_statement, for_statement, while_statement, do_statement], field: [consequence, alternative, body], not: [block, {kind: if_statement, field: alternative}]}
  block: [block]
  wrapper: [expression_statement, await_expression, *group, local_variable_declaration, {kind: [function_body, function_expression_body], has: block}]
  compound: [if_statement, for_statement, while_statement, do_statement, try_statement, finally_clause]
  body:
    - {in: [if_statement, for_statement, while_statement, do_statement], field: [consequence, alternative, body]}
    - {kind: [block, finally_clause], in: [try_statement, finally_clause]}
    - {kind: [function_body, function_expression_body]}
  branch: [if_statement]
  loop: [for_statement, while_statement, do_statement]
  condition:
    - {in: {kind: parenthesized_expression, field: condition, in: [while_statement, do_statement]}}
    - {in: {kind: [if_statement, if_element, for_statement, for_element], not: {has: case}}, field: condition}
    - {in: conditional_expression, nth: 1}
  return: [return_statement]
  throw: [throw_expression, rethrow_statement]
  declaration: [local_variable_declaration, local_function_declaration, top_level_variable_declaration, declaration]

  function: [function_declaration, getter_declaration, setter_declaration, method_declaration, local_function_declaration, function_expression]
  class: [class_declaration, mixin_declaration, extension_declaration, enum_declaration]
  name:
    - {kind: &signature [method_signature, function_signature, getter_signature, setter_signature, constructor_signature, operator_signature]}
    - {in: [function_signature, getter_signature, setter_signature, class_declaration, mixin_declaration, enum_declaration, formal_parameter], field: name}
    - {in: [initialized_variable_declaration, initialized_identifier, static_final_declaration, for_statement], field: name}
  parameter: [formal_parameter]
  annotation: [annotation]
  type: [{kind: type, not: {in: [new_expression, const_object_expression]}}]

  comment: [comment, documentation_comment]
  list:
    - {kind: [arguments, formal_parameter_list, optional_formal_parameters, initialized_identifier_list, static_final_declaration_list]}
    - {kind: *signature}
    - {kind: label, in: named_argument}
    - {kind: parenthesized_expression, field: condition, in: [while_statement, do_statement]}
  separator: [",", ";"]

  import_module: [{kind: string_literal, in: uri}]
