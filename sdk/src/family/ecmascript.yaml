
generated:
  paths: ["*.min.*", "*.bundle.js", "*.generated.*", "*.gen.*", "*_pb.*", "*.d.ts", "*.d.mts", "*.d.cts", "**/dist/**", "**/__generated__/**", "**/.next/**"]
  headers: ['(?i-u)@generated|\bdo not edit\b|\b(auto-?|automatically |code |file )generated\b']
vendored:
  paths: ["**/node_modules/**", "**/bower_components/**", "**/vendor/**", "**/third_party/**", "**/.yarn/**"]
tests:
  paths:
    - "*.{test,spec,test-d,bench,cy,stories}.*"
    - "{test,tests}.*"
    - "*{_test,-test}.*"
    - "{jest,vitest,vite,karma,playwright,cypress,eslint,prettier,babel,webpack,rollup}.{config,conf,setup}.*"
    - ".*rc.*"
    - "**/{test,tests,spec,__tests__,__mocks__,__fixtures__,e2e,cypress}/**"

masks:
  # The grammar lets TypeScript's `!` bind too loosely, and reads `a === b!.c` as `(a === b)!.c`, with no error.
  '[\w)\]](!)(?:[.\[(]|\?\.|\s+\.)': " "
  '(?:[-+*/%<&|^!]|[^=]>|[=!<>]=|\?\?)\s*\w(?:[\w.?]|[ !][.\[(]|\([^()]*\)|\[[^\[\]]*\]|[)\]])*(!)\s': " "
  # Repairs, which are tried only near a syntax error.
  # An ampersand in the text or the attributes of JSX.
  '(?<repair>&+)[^&=]': _
  # An import as a type.
  '\b(?<repair>import\s*\([^()\n]*\))[>.,;\[\s]': _
  # Newer keywords.
  '^export (?<repair>type) \*|^import (defer|source) [*\w]|[<,]\s*(in out|in|out) [A-Z]|\b(accessor|override) [\w#]|\bfor \((await using|using) ': " "
  '\b(?<repair>accessor) [\w#]': " "
  # A generic signature after one that lacks its semicolon.
  '[^\s;,{](?:\r?\n)[ \t]*(?<repair>[ \t])<\w': ";"
  # The sets of a regular expression with the flag `v`.
  '[(=,:\s]/(?<repair>(?:[^/\\\n]|\\.)+)/[a-z]*v': _
  # The attributes of an import or export.
  '["''](?<repair>\s+(?:with|assert)\s*\{[^{}]*\})': " "

snippets:
  - "$SNIPPET\n"
  - "class C { $SNIPPET }\n"
  - "f({$SNIPPET})\n"

roles:
  call: [call_expression, new_expression]
  callee: [{in: call_expression, field: function}, {in: new_expression, field: constructor}]
  argument: [{in: arguments}]
  member: [member_expression]
  receiver: [{in: [member_expression, subscript_expression], field: object}]
  property: [{in: member_expression, field: property}]
  identifier: [identifier, property_identifier, private_property_identifier, shorthand_property_identifier, shorthand_property_identifier_pattern, this, super, type_identifier?]
  index: [subscript_expression]

  comparison: [{kind: binary_expression, has: ["==", "!=", "===", "!==", "<", "<=", ">", ">=", in, instanceof]}]
  arithmetic: [{kind: binary_expression, has: ["+", "-", "*", "/", "%", "**", "&", "|", "^", "<<", ">>", ">>>"]}]
  logical: [{kind: binary_expression, has: ["&&", "||", "??"]}]
  negation: [{kind: unary_expression, has: "!"}]
  left: [{in: binary_expression, field: left}]
  right: [{in: binary_expression, field: right}]
  group: [{kind: parenthesized_expression, not: {field: condition}}]

  "null": ["null", undefined]
  zero: [{kind: number, text: ["0", "0.0", "0x0", "0x00"]}]
  number: [{kind: number, not: {matches: ".*n"}}, {kind: unary_expression, matches: '-[0-9][0-9_.]*'}]
  float: [{kind: [number, unary_expression], matches: '-?[0-9_]*\.[0-9_]+(e.*)?'}]
  string: [string, template_string]
  boolean: ["true", "false"]
  collection: [array, object]

  entry: [pair, jsx_attribute?]
  key: [{in: pair, field: key}, {in: subscript_expression, field: index}, {in: jsx_attribute?, nth: 1}]
  assignment: [assignment_expression, augmented_assignment_expression, update_expression, variable_declarator, field_definition?, public_field_definition?]
  target:
    - {in: [assignment_expression, augmented_assignment_expression], field: left}
    - {in: update_expression}
    - {in: [variable_declarator, field_definition?, public_field_definition?], field: [name, property]}
  value:
    - {in: [assignment_expression, augmented_assignment_expression, assignment_pattern, object_assignment_pattern], field: right}
    - {in: [variable_declarator, pair, field_definition?, public_field_definition?, required_parameter?, optional_parameter?], field: value}
    - {in: return_statement}

  statement:
    - {in: [program, statement_block], not: hash_bang_line}
    - {in: [switch_case, switch_default], field: body}
    - {in: [if_statement, for_statement, for_in_statement, while_statement, do_statement], field: [consequence, body], not: statement_block}
    - {in: else_clause, not: [statement_block, if_statement]}
  block: [statement_block]
  wrapper: [expression_statement, await_expression, {kind: parenthesized_expression, not: {field: condition}}, lexical_declaration, variable_declaration]
  compound: [if_statement, else_clause, for_statement, for_in_statement, while_statement, do_statement, try_statement, catch_clause, finally_clause, switch_statement, switch_body, switch_case, switch_default]
  body:
    - {in: [if_statement, for_statement, for_in_statement, while_statement, do_statement, try_statement, catch_clause, finally_clause, switch_statement], field: [consequence, alternative, body, handler, finalizer]}
    - {in: [function_declaration, function_expression, generator_function, generator_function_declaration, arrow_function, method_definition, switch_case, switch_default], field: body}
    - {in: [else_clause, switch_body]}
  branch: [if_statement]
  loop: [for_statement, for_in_statement, while_statement, do_statement]
  condition:
    - {in: {kind: parenthesized_expression, field: condition}}
    - {in: [ternary_expression, for_statement], field: condition, not: empty_statement}
  return: [return_statement]
  throw: [throw_statement]
  declaration:
    - lexical_declaration
    - variable_declaration
    - using_declaration?
    - function_declaration
    - generator_function_declaration
    - class_declaration
    - import_statement
    - export_statement
    - abstract_class_declaration?
    - ambient_declaration?
    - enum_declaration?
    - function_signature?
    - import_alias?
    - interface_declaration?
    - module?
    - type_alias_declaration?
    - {kind: expression_statement, has: internal_module?}

  function: [function_declaration, function_expression, generator_function, generator_function_declaration, arrow_function, method_definition]
  class: [class_declaration, class, abstract_class_declaration?, interface_declaration?]
  name:
    - {in: [function_declaration, function_expression, generator_function, generator_function_declaration, method_definition, class_declaration, class, abstract_class_declaration?, interface_declaration?], field: name}
    - {kind: [identifier, property_identifier, private_property_identifier], in: [variable_declarator, field_definition?, public_field_definition?, property_signature?], field: [name, property]}
    - {kind: identifier, in: [formal_parameters, array_pattern]}
    - {kind: identifier, in: [arrow_function, catch_clause, assignment_pattern, for_in_statement, required_parameter?, optional_parameter?], field: [parameter, left, pattern?]}
    - shorthand_property_identifier_pattern
  parameter: [{in: formal_parameters}, {in: arrow_function, field: parameter}, object_assignment_pattern]
  annotation: [decorator]
  type:
    - type_annotation?
    - type_arguments?
    - type_parameters?
    - type_predicate_annotation?
    - {in: [as_expression?, satisfies_expression?], nth: 2}

  comment: [comment, hash_bang_line]
  list: [arguments, formal_parameters, {kind: parenthesized_expression, field: condition}]
  separator: [",", ";"]

  import_origin: [{in: import_statement, field: source}]
  import_name: [{in: import_specifier, field: name}]
  import_alias: [{in: import_specifier, field: alias}]
  import_module: [{kind: string, in: {kind: arguments, in: {kind: call_expression, has: {field: function, text: require}}}}]
