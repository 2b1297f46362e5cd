format: 2
language: ruby
extensions: [rb]

tests:
  paths: ["*_test.rb", "*_spec.rb", "test_*.rb", "**/test/**", "**/spec/**"]
generated:
  paths: ["*_pb.rb", "**/db/schema.rb"]
  headers: ['(?i-u)\bdo not edit\b|\bauto-?generated\b']
vendored:
  paths: ["**/vendor/**"]

snippets: ["$SNIPPET\n", "f($SNIPPET)\n"]

testing:
  markers: [Gemfile, "*.gemspec", .rspec, Rakefile]
  # A project that Bundler has set up has a lock file.
  commands:
    - {name: rspec, when: {"spec/**/*_spec.rb": "", Gemfile.lock: ""}, run: bundle exec rspec}
    - {name: rspec, when: {"spec/**/*_spec.rb": ""}, run: rspec}
    - {name: minitest, when: {bin/rails: "", test/test_helper.rb: ""}, run: bin/rails test}
    - {name: minitest, when: {Rakefile: TestTask, "test/**/*.rb": minitest, Gemfile.lock: ""}, run: bundle exec rake test}
    - {name: minitest, when: {Rakefile: TestTask, "test/**/*.rb": minitest}, run: rake test}
    - name: minitest
      when: {"test/**/*.rb": minitest}
      run: ruby -Ilib -Itest -e 'Dir["test/**/{test_*,*_test}.rb"].sort.each { |file| require "./#{file}" }' --
    # The hook knows no other runner, such as test-unit. Each mutant then gets the whole command.
    - {name: rake, when: {Rakefile: TestTask, Gemfile.lock: ""}, run: bundle exec rake test}
    - {name: rake, when: {Rakefile: TestTask}, run: rake test}
  programs: [rspec, rake, rails, ruby]
  environment: {RUBYOPT: "+ -r{files}/hook.rb"}
  results: {format: events}
  coverage: {report: "{out}/coverage.lcov"}
  driver: {switch: "::Xeric::Switch.at"}
  no_tests: ['No examples found\.']
  syntax_check: [ruby, -c, "{file}"]

roles:
  # Ruby's grammar has no node for a callee: a call has its receiver and its method as children.
  call: [call]
  receiver: [{in: call, field: receiver}, {in: element_reference, field: object}, {in: scope_resolution, field: scope}]
  property: [{in: call, field: method}, {in: scope_resolution, field: name}]
  argument: [{in: {kind: argument_list, in: call}}]
  member: [scope_resolution]
  identifier: [identifier, constant, instance_variable, global_variable, hash_key_symbol, self]
  index: [element_reference]

  comparison: [{kind: binary, has: ["==", "!=", "<", "<=", ">", ">=", "=~", "!~"]}]
  arithmetic: [{kind: binary, has: ["+", "-", "*", "/", "%", "**"]}]
  logical: [{kind: binary, has: ["&&", "||"]}]
  negation: [{kind: unary, has: "!"}]
  left: [{in: {kind: binary, not: {has: "<<"}}, field: left}]
  right: [{in: {kind: binary, not: {has: "<<"}}, field: right}]
  group: [parenthesized_statements]

  "null": [nil]
  zero: [{kind: [integer, float], text: ["0", "0.0"]}]
  number: [integer, float]
  float: [float]
  string: [string]
  boolean: ["true", "false"]
  collection: [array, hash, string_array]

  entry: [pair]
  key: [{in: pair, field: key}, {in: element_reference, not: {field: object}}]
  assignment: [assignment, operator_assignment]
  target: [{in: [assignment, operator_assignment], field: left}]
  value:
    - {in: [assignment, operator_assignment], field: right}
    - {in: [pair, optional_parameter, keyword_parameter], field: value}
    - {in: {kind: argument_list, in: return}}

  statement:
    - {in: [program, body_statement, block_body, then, else, do, begin], not: [rescue, else, ensure, empty_statement, uninterpreted]}
  block: [body_statement, block_body, then, else, do]
  wrapper: [parenthesized_statements]
  compound: [if, unless, elsif, while, until, for, case, when, if_modifier, unless_modifier]
  body:
    - {in: [if, unless, elsif, while, until, for, when, if_modifier, unless_modifier], field: [body, consequence, alternative]}
    - {in: case, kind: [when, else]}
    - body_statement
  branch: [if, unless, elsif, if_modifier, unless_modifier]
  loop: [while, until, for]
  condition: [{in: [if, unless, elsif, while, until, if_modifier, unless_modifier, conditional], field: condition}]
  return: [return]
  throw: [{kind: call, has: {field: method, text: raise}}]
  declaration: [method, singleton_method, class, module, {kind: call, has: {field: method, text: [require, require_relative]}}]

  function: [method, singleton_method, lambda, block, do_block]
  class: [class, module]
  name:
    - {in: [method, singleton_method, class, module, optional_parameter, keyword_parameter], field: name}
    - {kind: identifier, in: [method_parameters, block_parameters]}
    - {kind: identifier, in: assignment, field: left}
  parameter: [{in: [method_parameters, block_parameters]}]

  comment: [comment]
  list: [argument_list, method_parameters, block_parameters]
  separator: [",", ";"]

selectors:
  other_literal: [regex]

probes:
  # Tests that fake the file system replace `File`, but not the class above it.
  mark:
    statement: '::IO.write({path}, "");'
    expression: '(::IO.write({path}, ""); {code})'
  # A bare `rescue` does not catch an `Exception`.
  crash:
    statement: '::Kernel.raise(::Exception, "probe") if {armed} == 1;'
    expression: '(::Kernel.raise(::Exception, "probe") if {armed} == 1; {code})'
  block: 'begin; {code}; end'
  script: true
