format: 2
language: kotlin
grammar: kotlin
extensions: [kt]

tests:
  paths: ["*{Test,Tests,IT,Spec}.kt", "**/src/{test,it,testFixtures,*Test}/**", "**/buildSrc/**"]
generated:
  paths: ["**/generated-sources/**", "**/build/generated/**", "**/src/generated/**"]
  headers: ['(?i-u)@generated|\bdo not edit\b|\b(auto-?|automatically |code |file )generated\b']
vendored:
  paths: ["**/third_party/**"]

masks:
  # Repairs, which are tried only near a syntax error.
  # Names that the grammar takes for keywords.
  '^[ \t]*(?<repair>in|is|as)\w': _
  '\b(?<repair>open|value|data|inner|enum|annotation|actual|expect|operator|final|internal|external|const|suspend|dynamic|private|public|sealed|override|inline|abstract|companion)\b[ \t]*(?:[=.,:()\[!?+*/&|-]|\r?$)': _
  '\b(?<repair>set|get|constructor|init|out|where|by|file|property)\b[ \t]*(?:[=.,)\[!?+*/&|-]|\r?$)': _
  '^[ \t]+(?<repair>set|get)\(': _
  # A body on one line.
  '[^\s;{](?<repair> )\}': ";"
  # A string whose templates take several dollar signs.
  '(?<repair>\$\$+)"': " "
  # An explicit backing field.
  '^[ \t]+(?<repair>field(?::[^=\n]+)?)[ \t]*=': " "
  # Context parameters.
  '^[ \t]*(?<repair>context\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\))': " "
  # An annotation, which the grammar may give to what comes before it.
  '(?<repair>@[\w.:]+)(?:(\([^()]*\))|\s)': " "
  # The visibility of a setter or a constructor.
  '^[ \t]*(?<repair>(?:private|internal|protected) set)[ \t\r]*$|\b(private|internal|protected)\s+constructor': " "
  # The guard of a `when` branch.
  '^[ \t]*(?:!?is |else\b|[\w.]+ )[^\n>]*?(?<last_resort>\bif\b[^\n]*?)->': " "

snippets:
  - "fun f() {\n$SNIPPET\n}\n"
  - "class C {\n$SNIPPET\n}\n"
  - "$SNIPPET\n"
  - "val v = f($SNIPPET)\n"

roles:
  call: [call_expression]
  callee: [{in: [call_expression, constructor_invocation], nth: 1}, {kind: identifier, in: user_type}]
  argument:
    - &named {kind: value_argument, has: "="}
    - {in: &plain {kind: value_argument, not: {has: "="}}}
    - {kind: lambda_literal, in: annotated_lambda}
  member: [navigation_expression]
  receiver: [{in: [navigation_expression, index_expression], nth: 1}]
  property: [{in: navigation_expression, nth: 2}]
  identifier: [{kind: identifier, not: {text: ["null", "true", "false"]}}, this_expression]
  index: [index_expression]
  slice: [range_expression]

  comparison: [{kind: binary_expression, has: ["==", "!=", "===", "!==", "<", "<=", ">", ">="]}, in_expression]
  arithmetic: [{kind: binary_expression, has: ["+", "-", "*", "/", "%"]}]
  logical: [{kind: binary_expression, has: ["&&", "||"]}]
  negation: [{kind: unary_expression, has: "!"}]
  left: [{in: [binary_expression, in_expression], field: left}]
  right: [{in: [binary_expression, in_expression], field: right}]
  group: [parenthesized_expression]

  "null": [{kind: identifier, text: "null"}]
  zero: [{kind: [number_literal, float_literal], matches: '0(\.0+)?[LfF]?'}]
  number: [{kind: [number_literal, float_literal], not: {matches: '.*[uU]L?'}}, {kind: unary_expression, matches: '-[0-9][0-9_.]*[LfF]?'}]
  float: [float_literal, {kind: unary_expression, has: float_literal}]
  string: [string_literal, multiline_string_literal]
  boolean: [{kind: identifier, text: ["true", "false"], not: {in: when_entry, field: condition}}]
  collection: [collection_literal]

  entry: [*named]
  key: [{in: *named, nth: 1}, {in: index_expression, not: {nth: 1}}]
  assignment: [assignment, property_declaration, &step {kind: unary_expression, has: ["++", "--"]}]
  target: [{in: assignment, field: left}, {kind: variable_declaration, in: property_declaration}, {in: *step}]
  value:
    - {in: assignment, field: right}
    - {in: [{kind: [property_declaration, class_parameter, value_argument, function_body], has: "="}], nth: -1, not: [getter, setter]}
    - {in: return_expression, not: {field: label}}

  statement:
    - {in: [block, lambda_literal], not: lambda_parameters}
    - {kind: [assignment, call_expression, return_expression, throw_expression], in: [if_expression, when_entry], not: {field: condition}}
  block: [block, lambda_literal]
  wrapper: [parenthesized_expression, {kind: function_body, has: block}]
  compound: [if_expression, for_statement, while_statement, do_while_statement, try_expression, catch_block, finally_block, when_expression, when_entry]
  body:
    - {in: [if_expression, while_statement, do_while_statement, when_entry], not: [{field: condition}, label]}
    - {in: [for_statement, catch_block], nth: -1}
    - {in: [try_expression, finally_block]}
    - {kind: [when_entry, function_body]}
  branch: [if_expression]
  loop: [for_statement, while_statement, do_while_statement]
  condition:
    - {in: [if_expression, while_statement, do_while_statement], field: condition}
    - {in: {kind: when_entry, in: {kind: when_expression, not: {has: when_subject}}}, field: condition}
  return: [return_expression]
  throw: [throw_expression, {kind: call_expression, has: {kind: identifier, text: [error, TODO]}}]
  declaration: [property_declaration, function_declaration, class_declaration, object_declaration, type_alias]

  function: [function_declaration, anonymous_function, lambda_literal, secondary_constructor, getter, setter]
  class: [class_declaration, object_declaration, companion_object, object_literal]
  name:
    - {in: [function_declaration, class_declaration, object_declaration], field: name}
    - {kind: identifier, in: [variable_declaration, parameter]}
    - {kind: identifier, in: class_parameter, not: {nth: -1}}
    - variable_declaration
  parameter: [parameter, class_parameter, {in: lambda_parameters}]
  annotation: [annotation]
  type: [{kind: [user_type, nullable_type, function_type], in: [variable_declaration, parameter, class_parameter, function_declaration, as_expression]}]

  comment: [line_comment, block_comment]
  list: [value_arguments, *plain, annotated_lambda, function_value_parameters, lambda_parameters, modifiers]
  separator: [","]

  import_name: [{kind: qualified_identifier, in: {kind: import, not: {has: "*"}}}]
  import_alias: [{kind: identifier, in: import}]
  import_module: [{kind: qualified_identifier, in: {kind: import, has: "*"}}]

selectors:
  other_literal: [character_literal]

probes:
  mark:
    statement: 'java.io.FileOutputStream({path}).close();'
    expression: 'kotlin.run { java.io.FileOutputStream({path}).close(); {code} }'
  crash:
    statement: 'kotlin.check({armed} == 0);'
    expression: 'kotlin.run { kotlin.check({armed} == 0); {code} }'
