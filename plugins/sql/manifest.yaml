language: sql
grammar: sql
extensions: [sql]

tests:
  paths: ["*{_test,.test,_spec}.sql", "test_*.sql", "**/{test,tests,testdata,fixtures}/**"]
generated:
  paths: [structure.sql, "**/target/{compiled,run}/**"]
  headers: ['(?i-u)@generated|\bdo not edit\b|\b(auto-?|automatically |code |file )generated\b|\b(database|mysql|mariadb) dump\b']
vendored:
  paths: ["**/vendor/**", "**/third_party/**", "**/dbt_packages/**"]

# Named parameters and templates are read as plain names.
masks:
  '[\s(,=<>](:)[A-Za-z_]': _
  '[\s(,=<>](%\(\w+\)s|%s\b)': _
  '(?s)(\{#.*?#\})': " "
  '(\{\{[^\n{}]*\}\})': _
  '^\s*(\{\{\s*config\([^{}]*\)\s*\}\}|\{%[^\n]*%\}|(?i:pragma|grant|revoke)\s[^;]*;)': " "
  # Repairs, which are tried only near a syntax error.
  # The commands of psql.
  '^(?<repair>\\\w[^\n]*)': " "
  # Templates that stand for nothing: a tag, a model's settings, and a call on a line of its own, which is a name by now.
  '(?s)(?<repair>\{%.*?%\})': " "
  '(?s)(?<repair>\{\{-?\s*config\(.*?\)\s*-?\}\})': " "
  '^[ \t]*(?<repair>_{5,})[ \t]*$': " "
  # BigQuery, Snowflake and MySQL. Plain names stand for paths, parameters, intervals, and functions that are named as keywords.
  '(?<repair>`[^`\n]+`)': _
  '\b[A-Za-z_]\w*(?<repair>(?:\.\w+){2,})': _
  '(?<repair>@)\w': _
  '(?i)\b(?<repair>interval +-?[\w@]+ +(?:(?:micro|milli)?second|minute|hour|day|week|month|quarter|year))\b': _
  '(?i)\b(?<repair>date|datetime|time|timestamp|offset|array|left|right|replace|range)\(': _
  # Their comments, and words that only they have.
  '^[ \t]*(?<repair>#[^\n]*)': " "
  '(?i)\*\s+(?<repair>(?:except|exclude)\s*\([\w\s,`]*\))': " "
  '(?i)\bselect\s+(?<repair>as\s+(?:struct|value))\b': " "
  '(?i)\b(?<repair>(?:ignore|respect)\s+nulls|with\s+offset(?:\s+as\s+\w+)?)': " "
  '(?i)\bunion\s+(?<repair>distinct)\b': " "
  '(?i)(?<repair>,)\s*from\b': " "

snippets:
  - "$SNIPPET\n"
  - "SELECT 1 FROM t WHERE $SNIPPET\n"

roles:
  call: [invocation]
  callee: [{kind: object_reference, in: invocation}]
  argument: [{in: {kind: term, in: invocation}}]
  member: [field]
  receiver: [{kind: object_reference, in: field}, {in: object_reference, not: {field: name}}]
  property: [{in: [field, object_reference], field: name}]
  identifier: [identifier]

  operator: [{in: [binary_expression, between_expression, unary_expression], field: operator}]
  comparison:
    - {kind: binary_expression, has: {field: operator, matches: '(?i)[<>=]|<=|>=|<>|!=|is(\s.*)?|(not\s+)?(in|like)'}}
    - between_expression
  arithmetic: [{kind: binary_expression, has: {field: operator, text: ["+", "-", "*", "/", "%"]}}]
  logical: [{kind: binary_expression, has: [keyword_and, keyword_or]}]
  negation: [{kind: unary_expression, has: keyword_not}]
  left: [{in: [binary_expression, between_expression], field: left}]
  right: [{in: [binary_expression, between_expression], field: [right, low, high]}]
  group: [parenthesized_expression]

  "null": [{kind: literal, has: keyword_null}]
  zero: [{kind: literal, text: ["0", "0.0"]}]
  number: [{kind: literal, matches: '-?[0-9.]+'}]
  float: [{kind: literal, matches: '-?[0-9]*\.[0-9]+'}]
  string: [{kind: literal, matches: "(?s)'.*"}]
  boolean: [{kind: literal, has: [keyword_true, keyword_false]}]
  collection: [list]

  assignment: [assignment]
  target: [{in: assignment, field: left}]
  value: [{in: assignment, field: right}]

  statement: [{kind: statement, in: [program, transaction, block, function_body]}]
  condition: [{in: [where, join, when_clause], field: predicate}]
  declaration: [{kind: statement, has: [create_table, create_view, create_materialized_view, create_function, create_type, create_schema, create_sequence, create_database, create_extension]}]
  function: [create_function]

  comment: [comment, marginalia]
  list: [{kind: term, in: invocation}]
  separator: [",", ";"]
