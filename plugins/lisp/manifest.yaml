language: lisp
grammar: commonlisp
extensions: [lisp, lsp, cl]

tests:
  paths: ["{test,tests,run-tests}.*", "*{-test,-tests,.test}.*", "test-*.*", "**/{t,test,tests}/**"]
generated:
  headers: ['(?i-u)@generated|\bdo not (edit|modify)\b|\b(auto-?|automatically |code |file )generated\b']
vendored:
  paths: ["**/{vendor,third_party,quicklisp,.qlot,ocicl}/**"]

# The grammar knows only a part of LOOP and of FORMAT, and a mistake there spoils the rest of the file. So they are read
# as a plain form and a plain string.
masks:
  '\((?:cl:)?(loop)\s': _
  '(~)': _
  # Repairs, which are tried only near a syntax error.
  # A reader macro of cl-interpol, a character that is a space, and escapes in a symbol.
  '(?<repair>#\?)"': " "
  '#\\(?<repair> )|\w(\\.)': _

snippets:
  - "(defun f ()\n$SNIPPET\n)\n"
  - "$SNIPPET\n"

# Every form is a list, so a role is told by the symbol that the list begins with.
roles:
  call: [&call {kind: list_lit, has: {kind: [sym_lit, package_lit], nth: 1, not: {matches: '(?i)[-+*/<>=]|[<>/]=|1[-+]|mod|rem|and|or|not|if|when|unless|cond|let\*?|progn|loop|dolist|dotimes|set[fq]|incf|decf|def(var|parameter|constant)'}}, not: {in: &bindings {kind: list_lit, nth: 2, in: &let {kind: list_lit, has: {nth: 1, matches: '(?i)let\*?'}}}}}]
  callee: [{kind: [sym_lit, package_lit], nth: 1, in: *call}]
  argument: [{in: *call, not: {nth: 1}}]
  member: [package_lit]
  receiver: [{in: package_lit, field: package}]
  property: [{in: package_lit, field: symbol}]
  identifier: [sym_lit]

  operator: [{kind: sym_lit, nth: 1, in: list_lit, matches: '(?i)[-+*/<>=]|[<>/]=|1[-+]|mod|rem|incf|decf|and|or|not|null|eql?|equalp?|(string|char)/?='}]
  comparison: [&comparison {kind: list_lit, has: {kind: sym_lit, nth: 1, matches: '(?i)[<>=]|[<>/]=|eql?|equalp?|(string|char)/?='}}]
  arithmetic: [&arithmetic {kind: list_lit, has: {kind: sym_lit, nth: 1, matches: '(?i)[-+*/]|1[-+]|mod|rem|incf|decf'}}]
  logical: [&logical {kind: list_lit, has: {kind: sym_lit, nth: 1, matches: '(?i)and|or'}}]
  negation: [{kind: list_lit, has: {kind: sym_lit, nth: 1, matches: '(?i)not|null'}}]
  left: [{in: [*comparison, *arithmetic, *logical], nth: 2}]
  right: [{in: [*comparison, *arithmetic, *logical], nth: -1, not: {nth: 2}}]

  "null": [nil_lit]
  zero: [{kind: num_lit, text: ["0", "0.0"]}]
  number: [num_lit]
  float: [{kind: num_lit, matches: '-?[0-9]*\.[0-9].*'}]
  string: [str_lit]
  boolean: [nil_lit, {kind: sym_lit, text: [t, T]}]

  assignment:
    - &set {kind: list_lit, has: {kind: sym_lit, nth: 1, matches: '(?i)set[fq]|incf|decf|def(var|parameter|constant)'}}
    - &binding {kind: list_lit, in: *bindings}
  target: [{in: *set, nth: 2}, {in: *binding, nth: 1}]
  value: [{in: *set, nth: 3}, {in: *binding, nth: 2}]

  statement:
    - {kind: list_lit, in: [source, defun], not: &declare {has: {nth: 1, matches: '(?i)declare'}}}
    - {kind: list_lit, in: &progn {kind: list_lit, has: {nth: 1, matches: '(?i)progn'}}}
    - {kind: list_lit, in: &headed {kind: list_lit, has: {kind: sym_lit, nth: 1, matches: '(?i)when|unless|let\*?|flet|labels|block|dolist|dotimes|with-[a-z-]+'}}, not: [{nth: 2}, *declare]}
    - {kind: list_lit, in: &clause {kind: list_lit, in: &cond {kind: list_lit, has: {nth: 1, matches: '(?i)cond'}}}, not: {nth: 1}}
  compound:
    - &branch {kind: list_lit, has: {kind: sym_lit, nth: 1, matches: '(?i)if|when|unless'}}
    - &loop {kind: list_lit, has: {kind: sym_lit, nth: 1, matches: '(?i)dolist|dotimes'}}
    - *progn
  body: [{in: [*branch, *loop], not: [{nth: 1}, {nth: 2}]}, {in: *progn, not: {nth: 1}}]
  branch: [*branch]
  loop: [*loop, {kind: list_lit, has: {kind: sym_lit, nth: 1, matches: '(?i)loop'}}]
  condition: [{in: *branch, nth: 2}, {in: *clause, nth: 1, not: {text: [t, T]}}]
  throw: [{kind: list_lit, has: {kind: sym_lit, nth: 1, matches: '(?i)error'}}]
  declaration: [{kind: list_lit, has: [defun, {kind: sym_lit, nth: 1, matches: '(?i)def[a-z-]+|in-package|require|export'}]}]

  function: [defun]
  name: [defun_header, {in: defun_header, field: function_name}]
  parameter: [{in: {kind: list_lit, field: lambda_list}}]

  comment: [comment, block_comment]
  list: [defun_header, {kind: list_lit, field: lambda_list}]
