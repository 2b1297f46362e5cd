format: 2
language: rust
grammar: rust
extensions: [rs]

tests:
  paths: [tests.rs, test.rs, "*{_test,_tests}.rs", build.rs, "**/{tests,benches,examples,fuzz_targets}/**"]
generated:
  paths: ["*.pb.rs", "*_generated.rs", "**/target/{debug,release}/**"]
  headers: ['(?i-u)@generated|\bdo not edit\b|\b(auto-?|automatically |code |file )generated\b']
vendored:
  paths: ["**/vendor/**", "**/third_party/**"]

masks:
  # Repairs, which are tried only near a syntax error.
  # An attribute where the grammar has none, as in a pattern.
  '(?<repair>#\[(?:[^\[\]]|\[[^\[\]]*\])*\])': " "
  # The keywords of `extern` blocks.
  '\b(?<repair>safe)\s+(?:fn|static)\b|\b(unsafe)\s+(?:extern\b[^{;(]*\{|static\b)': " "
  # A macro that has the name of a type, and tokens that only a macro can have.
  '\b(?<repair>str|u8|u32|bool|char|try|gen|raw|default|union)!': _
  '(?<repair>~)|(\$)[\s)]': " "

snippets:
  - "fn f() {\n$SNIPPET\n}\n"
  - "fn f() {\n$SNIPPET;\n}\n"
  - "$SNIPPET\n"
  - "const C: T = T {$SNIPPET};\n"

roles:
  call: [call_expression, macro_invocation]
  callee: [{in: [call_expression, generic_function, macro_invocation], field: [function, macro]}, {in: generic_type, field: type}]
  argument: [{in: arguments, not: attribute_item}, {in: {kind: token_tree, in: macro_invocation}}]
  member: [field_expression, scoped_identifier, scoped_type_identifier]
  receiver:
    - {in: [field_expression, scoped_identifier, scoped_type_identifier], field: [value, path]}
    - {in: [index_expression, try_expression, await_expression], nth: 1}
  property: [{in: [field_expression, scoped_identifier, scoped_type_identifier], field: [field, name]}]
  identifier: [identifier, field_identifier, type_identifier, self]
  index: [index_expression]
  slice: [range_expression]

  comparison: [{kind: binary_expression, has: ["==", "!=", "<", "<=", ">", ">="]}]
  arithmetic: [{kind: binary_expression, has: ["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>"]}]
  logical: [{kind: binary_expression, has: ["&&", "||"]}]
  negation: [{kind: unary_expression, has: "!"}]
  left: [{in: binary_expression, field: left}]
  right: [{in: binary_expression, field: right}]
  group: [parenthesized_expression]

  "null": [{kind: identifier, text: None}]
  zero: [{kind: [integer_literal, float_literal], matches: '(0|0x0+|0\.0*)(_?[iuf][0-9a-z]+)?'}]
  number: [{kind: [integer_literal, float_literal], not: {field: field}}, {kind: unary_expression, matches: '-[0-9][0-9_.]*'}]
  float: [float_literal, {kind: unary_expression, has: float_literal}, {kind: integer_literal, matches: '[0-9_]+f(32|64)'}]
  string: [string_literal, raw_string_literal]
  boolean: [{kind: boolean_literal, not: {in: [match_pattern, tuple_pattern, or_pattern, tuple_struct_pattern, field_pattern, slice_pattern], not: {field: condition}}}]
  collection: [array_expression, tuple_expression, struct_expression]

  entry: [field_initializer]
  key: [{in: field_initializer, field: field}, {in: index_expression, nth: 2}]
  assignment: [assignment_expression, compound_assignment_expr, let_declaration, const_item, static_item]
  target: [{in: [assignment_expression, compound_assignment_expr, let_declaration, const_item, static_item], field: [left, pattern, name]}]
  value:
    - {in: [assignment_expression, compound_assignment_expr, let_declaration, const_item, static_item, field_initializer], field: [right, value]}
    - {in: return_expression}

  statement: [{in: block, not: [label, attribute_item, inner_attribute_item, empty_statement]}]
  block: [block]
  wrapper: [expression_statement, parenthesized_expression, await_expression, try_expression, unsafe_block]
  compound: [if_expression, else_clause, for_expression, while_expression, loop_expression, match_expression, match_block, match_arm]
  body:
    - {in: [if_expression, for_expression, while_expression, loop_expression, match_expression, function_item, closure_expression], field: [consequence, alternative, body]}
    - {in: [else_clause, match_block]}
    - {in: match_arm, field: value}
  branch: [if_expression]
  loop: [for_expression, while_expression, loop_expression]
  condition:
    - {in: [if_expression, while_expression, match_pattern], field: condition, not: [let_condition, let_chain]}
    - {in: let_chain, not: let_condition}
  return: [return_expression]
  throw: [{kind: macro_invocation, has: {field: macro, text: [panic, unreachable, unimplemented, todo, bail]}}]
  declaration:
    - {kind: [let_declaration, const_item, static_item, function_item, struct_item, enum_item, union_item, type_item, trait_item, impl_item, mod_item]}
    - {kind: [use_declaration, extern_crate_declaration, foreign_mod_item, macro_definition]}

  function: [function_item, closure_expression]
  class: [struct_item, impl_item, trait_item]
  name:
    - {in: [function_item, struct_item, trait_item, const_item, static_item, field_declaration], field: name}
    - {kind: identifier, in: [let_declaration, parameter, for_expression], field: pattern}
    - {kind: identifier, in: [closure_parameters, tuple_pattern, tuple_struct_pattern, reference_pattern, mut_pattern], not: {field: type}}
  parameter: [parameter, self_parameter, {in: closure_parameters}]
  annotation: [attribute]
  type: [{in: [let_declaration, const_item, static_item, parameter, field_declaration, type_cast_expression, function_item, closure_expression], field: [type, return_type]}]

  comment: [line_comment, block_comment]
  list: [arguments, parameters, closure_parameters, field_initializer_list, {kind: token_tree, in: macro_invocation}]
  separator: [",", ";"]

  import_origin: [{in: scoped_use_list, field: path}]
  import_name: [{kind: [identifier, scoped_identifier], in: [use_declaration, use_list, use_as_clause], not: {field: alias}}]
  import_alias: [{in: use_as_clause, field: alias}]
  import_module: [{in: use_wildcard}]

selectors:
  shorthand: [shorthand_field_identifier, shorthand_field_initializer]
  constant: [const_item, static_item, const_block, {kind: function_item, has: {kind: function_modifiers, has: const}}]
  binding: [let_condition, let_chain]
  inline_module: [mod_item]
  other_literal: [char_literal]

probes:
  # With `extern crate`, it also builds under `no_std`.
  mark:
    statement: '{ extern crate std as probe; probe::fs::write({path}, "").unwrap(); }'
    expression: '({ { extern crate std as probe; probe::fs::write({path}, "").unwrap(); } {code} })'
  crash:
    statement: 'assert!({armed} == 0);'
    expression: '({ assert!({armed} == 0); {code} })'
