
tests:
  paths: ["*{_test,_tests,_unittest,-test,Test,Tests,_benchmark,_fuzzer}.*", "test{,s,_*,-*}.*", "**/{test,tests,testing,unittests,fuzz,fuzzing}/**"]
generated:
  paths: ["*.pb.*", "*.pb-c.*", "*_generated.h", "*.tab.*", "*.yy.c", "{moc,qrc}_*.cpp", "**/CMakeFiles/**"]
  headers: ['(?i-u)@generated|\bdo not edit\b|\b(auto-?|automatically |code |file )generated\b|made by GNU Bison']
vendored:
  paths: ["**/{vendor,third_party,third-party,thirdparty,3rdparty,external,extern,deps,_deps}/**"]

# The commonest macros that stand where the grammar allows no name.
masks:
  '\b(?:class|struct)[ \t]+([A-Z][A-Z0-9]*_[A-Z0-9_]+)[ \t]+\w+(?:\s+final)?\s*[:{]': " "
  '^[ \t]*(?:(?:static|extern|inline|friend) )?([A-Z][A-Z0-9_]*_(?:API|EXPORT|LIB|INLINE|CONSTEXPR|NODISCARD))[ \t]+\w+[ \t*&:<]+[\w*&:]': " "
  '\w[ \t]+([A-Z_]*(?:GUARDED_BY|LOCKS_REQUIRED|LOCKS_EXCLUDED)\([^()]*\))': " "
  '[ (]([A-Z_]*(?:CDECL|STDCALL|WINAPI|APIENTRY|CALLBACK))[ \t]+[*a-zA-Z]': " "
  '^[ \t]*(Q_OBJECT|_*[A-Z_]*(?:BEGIN|END)_(?:DECLS|NAMESPACE))[ \t\r]*$': " "
  '^(#\s*if(?:def | defined ?\(?)__cplusplus\)?\s+(?:extern\s+"C"\s*\{|\}[^\n]*)\s+#\s*endif)': " "
  # It also trips over blanks after an `#include`.
  '^[ \t]*#[ \t]*include[ \t]*[<"][^>"\n]*[>"]([ \t]+)\r?$': "\n"
  # Repairs, which are tried only near a syntax error.
  # Directives in the middle of a statement.
  ? |
    (?x)
    ^[\ \t]* (?: (?<open>   \#[\ \t]*if    (?: [^\n\\/] | \\\r?\n | /\*[^*\n]*\*/ | /[^*\n] )* )
               | (?<middle> \#[\ \t]*el    (?: [^\n\\/] | \\\r?\n | /\*[^*\n]*\*/ | /[^*\n] )* )
               | (?<close>  \#[\ \t]*endif ) )
  : " "
  '^[ \t]*(?<repair>#[ \t]*(?:define|undef|error|warning|pragma|include)(?:[^\n\\]|\\\r?\n|\\.)*)': " "
  # Newer syntax, and GNU's.
  '\benum(?:\s+\w+)?\s*(?<repair>:[\w\s:]+)\{|\bcase\s+[^\s:]+\s*(\.\.\.[^:\n]+):|\bgoto\s*(\*)|[=,{(]\s*(&&)\w': " "
  '[\w)](?:->|\.)(?<repair>\*)|[(,]\s*(this)\s+\w|^(export)\s|\]\s*(?:<[^<>]*>\s*)?\([^()]*\)\s*(static)\b|\b(if\s+!?\s*consteval)\b|\)\s*(=\s*delete);': " "
  '^(?<repair>(?:export\s+)?(?:module|import)\b[^;\n]*;)': " "
  # A macro that stands for a type.
  '(?<repair>\b_*[A-Z][A-Za-z0-9_]+\([\w\s:,*&<>]*\))\s*(?:\{|[*&]*\s*\w)': _
  # A macro before or after a type, a name or a string.
  '"\s*(?<repair>\w*(?:PRI|SCN)\w+)': " "
  '(?<repair>\b_*[A-Z][A-Z0-9_]+)\s+[\w"*~\[]': " "
  '[\w)"*&][ \t]+(?<repair>_*[A-Z][A-Z0-9_]+|__\w+)\s*[,;(){=]': " "
  '[\w)\]]\s+(?<repair>(?:_*[A-Z][A-Z0-9_]+|__\w+)\s*\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\))\s*[,;){=]': " "
  '^[ \t]*(?<repair>(?:_*[A-Z][A-Z0-9_]+|__\w+)(?:\s*\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\))?)(?:[ \t]+\w|[ \t\r]*$)': " "
  # A type as the argument of a macro.
  '\b(?:va_arg|offsetof|typeid|\w*(?:container|entry|_data|_of))\((?:[^(),]+,)?(?<repair>[\w\s*]+)[,)]': _
  '[(,]\s*(?<repair>(?:(?:const|struct|unsigned|typename)\s+)*[\w:<>]+[ *&]+)[\w:]+\s*[,=\[)]': " "
  # Empty arguments, and an operator as one.
  '(?<repair>,[,\s]*(?:[<>=!]=?\s*)?)\)|,(,+)': " "
  # Macros among strings.
  '"\s*(?<repair>(?:_*[A-Z][A-Z0-9_]+(?:\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\))?\s*)+)["),;]': " "
  # Text that is never compiled.
  '(?s)^[ \t]*(#[ \t]*if[ \t]+0\b)(?<last_resort>.*?)^[ \t]*(#[ \t]*endif)': " "
  # Any other word among those of a type.
  '\b(?<repair>\w+)[ \t]+(?:char|int|long|unsigned|void|\w+_t)\b|\b(__\w+)\s': " "
  # A macro that is the head of a loop, and one that is an attribute.
  '^[ \t]+(?<repair>\w*[_A-Z]\w*\s*\((?:[\w\s,&.]|->|"[^"\n]*")*\))\s*[{\w]': " "
  '[\w)]\s+(?<repair>\w+\([\d,\s]+\))\s*[\w;]': " "
  '\b__builtin_available\((?<repair>[^()]*)\)': " "
  # If nothing else helps, the arguments of a macro.
  '\b_*[A-Z][A-Z0-9_]+\s*\((?<last_resort>(?:[^()]|\((?:[^()]|\([^()]*\))*\))*)\)': " "
  '^[ \t]+(?<last_resort>\w*[_A-Z]\w*\s*\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\))\s*[{\w]': " "
  # Empty braces as a default argument.
  '[\w&*]\s*(?<repair>=\s*\{\s*\})\s*[,)]': " "
  # Qt's keywords.
  '(?<repair>\b(?:slots|Q_SLOTS|emit|Q_EMIT)\b|^[ \t]*(?:signals|Q_SIGNALS):)': " "

snippets:
  - "void f() {\n$SNIPPET\n}\n"
  - "void f() {\n$SNIPPET;\n}\n"
  - "$SNIPPET\n"

roles:
  call: [call_expression, new_expression?]
  callee:
    - {in: call_expression, field: function}
    - {in: new_expression?, field: type}
    - {in: [template_function?, template_method?, template_type?], field: name}
  argument: [{in: argument_list}]
  member: [field_expression, qualified_identifier?]
  receiver: [{in: [field_expression, subscript_expression], field: argument}, {in: qualified_identifier?, field: scope?}]
  property: [{in: field_expression, field: field}, {in: qualified_identifier?, field: name}]
  identifier: [identifier, field_identifier, type_identifier, namespace_identifier?, this?, operator_name?]
  index: [subscript_expression]

  comparison: [{kind: binary_expression, has: ["==", "!=", "<", "<=", ">", ">="]}]
  arithmetic: [{kind: binary_expression, has: ["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>"]}]
  logical: [{kind: binary_expression, has: ["&&", "||", and?, or?]}]
  negation: [{kind: unary_expression, has: ["!", not?]}]
  left: [{in: binary_expression, field: left}]
  right: [{in: binary_expression, field: right}]
  group: [{kind: parenthesized_expression, not: &header {field: condition, not: {in: [conditional_expression, for_statement]}}}]

  "null": ["null"]
  zero: [{kind: number_literal, matches: '(0|0x0+|0?\.0*)[uUlLfF]*'}]
  number: [number_literal]
  float: [{kind: number_literal, matches: '-?([0-9]*\.|[0-9]+[eE]).*'}]
  string: [string_literal, concatenated_string, raw_string_literal?]
  boolean: ["true", "false"]
  collection: [initializer_list]

  entry: [initializer_pair]
  key: [{in: field_designator}, {in: subscript_expression, field: index?}, {in: subscript_argument_list?}]
  assignment: [assignment_expression, update_expression, init_declarator, {kind: field_declaration, has: {field: default_value?}}]
  target:
    - {in: assignment_expression, field: left}
    - {in: update_expression}
    - {in: [init_declarator, field_declaration], field: declarator}
  value:
    - {in: assignment_expression, field: right}
    - {in: [init_declarator, initializer_pair, field_declaration, optional_parameter_declaration?], field: [value, default_value?], not: argument_list}
    - {in: [return_statement, co_return_statement?]}

  statement:
    - {in: compound_statement, not: [case_statement, preproc_if, preproc_ifdef, preproc_def, preproc_function_def, preproc_call, preproc_include]}
    - {in: [case_statement, labeled_statement], not: {field: [value, label]}}
    - {kind: [expression_statement, if_statement, for_statement, while_statement, return_statement], in: [preproc_if, preproc_ifdef, preproc_elif, preproc_else]}
    - {in: [if_statement, for_statement, while_statement, do_statement, for_range_loop?], field: [consequence, body], not: compound_statement}
    - {in: else_clause, not: [compound_statement, if_statement]}
  block: [compound_statement]
  wrapper: [expression_statement, co_await_expression?, {kind: parenthesized_expression, not: *header}]
  compound: [if_statement, else_clause, for_statement, while_statement, do_statement, switch_statement, case_statement, for_range_loop?, try_statement?, catch_clause?]
  body:
    - {in: [if_statement, for_statement, while_statement, do_statement, switch_statement, function_definition, for_range_loop?, try_statement?, catch_clause?, lambda_expression?], field: [consequence, alternative, body]}
    - {in: else_clause}
    - {in: case_statement, not: {field: value}}
    - catch_clause?
  branch: [if_statement]
  loop: [for_statement, while_statement, do_statement, for_range_loop?]
  condition:
    - {in: {kind: [parenthesized_expression, condition_clause?], field: condition, in: [if_statement, while_statement, do_statement]}, not: [declaration, init_statement?]}
    - {in: [conditional_expression, for_statement], field: condition}
  return: [return_statement, co_return_statement?]
  throw: [throw_statement?]
  declaration: [declaration, field_declaration, type_definition, function_definition, labeled_statement, struct_specifier, enum_specifier, class_specifier?, using_declaration?, alias_declaration?, namespace_alias_definition?, static_assert_declaration?]

  function: [function_definition, lambda_expression?]
  class: [{kind: [struct_specifier, union_specifier, class_specifier?], has: field_declaration_list}]
  name:
    - {in: [declaration, field_declaration, type_definition, parameter_declaration, function_definition, init_declarator, pointer_declarator, array_declarator, function_declarator, optional_parameter_declaration?, for_range_loop?], field: declarator, not: init_declarator}
    - {in: [parenthesized_declarator, reference_declarator?]}
    - {in: {kind: [struct_specifier, union_specifier, class_specifier?], has: field_declaration_list}, field: name}
  parameter: [parameter_declaration, optional_parameter_declaration?]
  annotation: [attribute]
  type:
    - {in: [declaration, field_declaration, type_definition, parameter_declaration, function_definition, cast_expression, optional_parameter_declaration?, for_range_loop?], field: type, not: {has: field_declaration_list}}

  comment: [comment]
  list: [argument_list, parameter_list, function_declarator, field_designator, subscript_argument_list?, condition_clause?, {kind: parenthesized_expression, field: condition, not: {in: [conditional_expression, for_statement]}}]
  separator: [",", ";"]

  import_module: [{in: preproc_include, field: path}]
  import_name: [{kind: qualified_identifier?, in: using_declaration?}]
