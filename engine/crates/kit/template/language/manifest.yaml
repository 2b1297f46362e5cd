format: 2
language: {{crate}}
extensions: [{{crate}}]

tests:
  paths: ["**/test/**", "**/tests/**"]

snippets: ["$SNIPPET\n"]

# How a project is tested: docs/runners.md. Without this, its users give --test-cmd.
# testing:
#   markers: [project.toml]
#   commands: [{name: check, when: {"tests/*": ""}, run: ./check}]
#   results: {format: junit, file: "{out}/results.xml"}

# Many grammars have these kinds, and the `?` lets one be missing. Correct and extend them from the grammar's node-types.json.
roles:
  comparison: [{kind: "binary_expression?", has: ["==", "!=", "<", "<=", ">", ">="]}]
  arithmetic: [{kind: "binary_expression?", has: ["+", "-", "*", "/", "%"]}]
  logical: [{kind: "binary_expression?", has: ["&&", "||"]}]
  left: [{in: "binary_expression?", field: "left?"}]
  right: [{in: "binary_expression?", field: "right?"}]
  group: ["parenthesized_expression?"]
  statement: ["expression_statement?", "if_statement?", "return_statement?"]
  comment: ["comment?"]
