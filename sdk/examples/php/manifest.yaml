format: 2
language: php
extensions: [php]

tests:
  paths: ["*Test.php", "**/test/**", "**/tests/**"]
generated:
  headers: ['(?i-u)\bdo not edit\b|@generated\b']
vendored:
  paths: ["**/vendor/**"]

snippets: ["<?php $SNIPPET\n", "<?php $SNIPPET;\n"]

testing:
  markers: [composer.json, phpunit.xml, phpunit.xml.dist, phpunit.dist.xml]
  commands:
    - {name: phpunit, when: {vendor/bin/phpunit: ""}, run: vendor/bin/phpunit}
    - {name: phpunit, when: {"phpunit*.xml*": 'bootstrap='}, run: phpunit}
    # Only a PHPUnit that Composer has installed loads the project's classes by itself.
    - {name: phpunit, when: {"phpunit*.xml*": "", vendor/autoload.php: ""}, run: phpunit --bootstrap vendor/autoload.php}
    - {name: phpunit, when: {"phpunit*.xml*": ""}, run: phpunit}
    - {name: phpunit, when: {"tests/**/*Test.php": ""}, run: phpunit tests}
  programs: [phpunit]
  arguments: [--log-junit, "{out}/results.xml", --do-not-cache-result]
  results: {format: junit, file: "{out}/results.xml"}
  # It takes PCOV or Xdebug, and a list of the source in phpunit.xml.
  coverage:
    arguments: [--coverage-cobertura, "{out}/coverage.xml"]
    environment: {XDEBUG_MODE: coverage}
    report: "{out}/coverage.xml"
  choose: ["{container}"]
  no_tests: [No tests executed!]
  syntax_check: [php, -l, "{file}"]

roles:
  call: [function_call_expression, member_call_expression, nullsafe_member_call_expression, scoped_call_expression, object_creation_expression]
  callee: [{in: function_call_expression, field: function}, {in: object_creation_expression, kind: [name, qualified_name]}]
  member: [member_access_expression, nullsafe_member_access_expression]
  receiver:
    - {in: [member_call_expression, nullsafe_member_call_expression, member_access_expression, nullsafe_member_access_expression], field: object}
    - {in: scoped_call_expression, field: scope}
    - {in: subscript_expression, nth: 1}
  property:
    - in: [member_call_expression, nullsafe_member_call_expression, scoped_call_expression, member_access_expression, nullsafe_member_access_expression]
      field: name
  argument: [{in: argument, nth: -1}]
  identifier: [variable_name, {kind: name, not: {in: variable_name}}]
  index: [subscript_expression]

  comparison: [{kind: binary_expression, has: ["==", "!=", "===", "!==", "<", "<=", ">", ">="]}]
  arithmetic: [{kind: binary_expression, has: ["+", "-", "*", "/", "%", "**"]}]
  logical: [{kind: binary_expression, has: ["&&", "||"]}]
  negation: [{kind: unary_op_expression, has: "!"}]
  left: [{in: binary_expression, field: left}]
  right: [{in: binary_expression, field: right}]
  group: [parenthesized_expression]

  "null": ["null"]
  zero: [{kind: [integer, float], text: ["0", "0.0"]}]
  number: [integer, float]
  float: [float]
  string: [string, encapsed_string, heredoc, nowdoc]
  boolean: [boolean]
  collection: [array_creation_expression]

  assignment: [assignment_expression, augmented_assignment_expression]
  target: [{in: [assignment_expression, augmented_assignment_expression], field: left}]
  value:
    - {in: [assignment_expression, augmented_assignment_expression], field: right}
    - {in: simple_parameter, field: default_value}
    - {in: return_statement}

  statement:
    - {in: [program, compound_statement, colon_block], not: [php_tag, text, text_interpolation, empty_statement]}
    - {in: [case_statement, default_statement], not: {field: value}}
  block: [compound_statement, colon_block]
  wrapper: [expression_statement]
  compound: [if_statement, else_if_clause, while_statement, do_statement, for_statement, foreach_statement, switch_statement]
  body:
    - {in: [if_statement, else_if_clause, else_clause, while_statement, do_statement, for_statement, foreach_statement], field: body}
    - {in: [function_definition, method_declaration, anonymous_function, class_declaration], field: body}
  branch: [if_statement, else_if_clause]
  loop: [while_statement, do_statement, for_statement, foreach_statement]
  condition:
    - {in: {kind: parenthesized_expression, field: condition, not: {in: [switch_statement, match_expression]}}}
    - {in: [for_statement, conditional_expression], field: condition}
  return: [return_statement]
  throw: [throw_expression]
  declaration:
    [function_definition, class_declaration, interface_declaration, trait_declaration, enum_declaration, namespace_definition,
     namespace_use_declaration, const_declaration, declare_statement, global_declaration, function_static_declaration]

  function: [function_definition, method_declaration, anonymous_function, arrow_function]
  class: [class_declaration, trait_declaration, enum_declaration]
  name: [{in: [function_definition, method_declaration, class_declaration, simple_parameter], field: name}]
  parameter: [{in: formal_parameters}]
  type: [named_type, primitive_type, optional_type, union_type]
  annotation: [attribute_list]

  comment: [comment]
  list: [arguments, argument, formal_parameters]
  separator: [",", ";"]

selectors:
  pinned: [declare_statement, namespace_definition]

probes:
  mark:
    statement: '\touch({path}) or exit(1);'
    expression: '(\touch({path}) ? ({code}) : exit(1))'
  crash:
    statement: '\intdiv(1, 1 - {armed});'
    # A constant or a parameter's default may hold no call.
    expression: '(1 % (1 - {armed}) === 0 ? ({code}) : null)'
  script: true
