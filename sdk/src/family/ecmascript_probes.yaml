
selectors:
  preamble: [hash_bang_line]
  pinned: [{kind: expression_statement, matches: '(?s)super\(.*'}, {in: labeled_statement}]
  shorthand: [shorthand_property_identifier, shorthand_property_identifier_pattern]
  export: [export_statement]
  export_list:
    - {kind: export_statement, not: {has: {field: declaration}}}
    - {kind: expression_statement, matches: '(?s)(module\.exports|exports\.).*'}
  arrow: [arrow_function]
  whole_parameter:
    - {kind: [identifier, rest_pattern], in: formal_parameters}
    - {kind: [identifier, rest_pattern], in: [arrow_function, assignment_pattern, required_parameter?, optional_parameter?], field: [parameter, left, pattern?]}
  hoisted_name: [{in: {kind: variable_declarator, in: variable_declaration}, field: name}]
  other_literal: [regex]

probes:
  # `Function` hides the call from bundlers, type checkers and mocks of modules.
  mark:
    statement: |-
      Function("p", "process.getBuiltinModule('fs').writeFileSync(p, '')")({path});
    expression: |-
      (Function("p", "process.getBuiltinModule('fs').writeFileSync(p, '')")({path}), {code})
  crash:
    statement: 'Array(-{armed});'
    expression: '(Array(-{armed}), {code})'
  script: true
