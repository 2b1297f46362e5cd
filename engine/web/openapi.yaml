openapi: 3.1.0
info:
  title: xeric
  version: "1"
  description: >-
    Mutants of given source, a team's runs and feedback, and the scores of rules. Later releases add routes and fields, and
    change none. A token is needed only if the server has any. That of CI may only send runs, and ask what a run needs.
security: [{token: []}, {}]
paths:
  /healthz:
    get:
      summary: Whether the server is up
      security: []
      responses: {"200": {description: "`ok`"}}
  /metrics:
    get:
      summary: Requests, their times and reloads, in Prometheus's text format
      responses: {"200": {description: The metrics}, default: {$ref: "#/components/responses/Refusal"}}
  /v1/openapi.json:
    get:
      summary: This description
      security: []
      responses: {"200": {description: The description}}
  /v1/status:
    get:
      summary: The snapshot in use, and why the files on disk do not load
      responses:
        "200": {description: The status, content: {application/json: {schema: {$ref: "#/components/schemas/Status"}}}}
        default: {$ref: "#/components/responses/Refusal"}
  /v1/mutants:
    post:
      summary: The mutants of some source
      description: Nothing is read from `path`. A test, generated or unknown file is listed in `skipped`. At most 16 MiB.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [path, source]
              additionalProperties: false
              properties:
                path: {type: string, description: From the repository's root}
                source: {type: string}
                lines: {type: array, items: {type: integer, minimum: 1}, description: By default all}
                select: {enum: [targeted, random, all]}
                seed: {type: integer, minimum: 0}
                suppress: {type: boolean, default: true}
      responses:
        "200": {$ref: "#/components/responses/Report"}
        default: {$ref: "#/components/responses/Refusal"}
  /v1/history:
    post:
      summary: What targeted selection asks of the past
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                buckets: {type: array, items: {$ref: "#/components/schemas/Id"}}
                lines: {type: array, items: {$ref: "#/components/schemas/Id"}}
      responses:
        "200": {description: "`tallies`, as tested and survived for each bucket; and `picks`, a mutant's id or null for each line"}
        default: {$ref: "#/components/responses/Refusal"}
  /v1/repositories:
    get:
      summary: The repositories that runs have come from
      responses:
        "200": {description: "`repositories`, each with `name`, the number of `runs`, the `latest` one and its `folder`"}
        default: {$ref: "#/components/responses/Refusal"}
  /v1/runs:
    get:
      summary: At most 1,000 runs, the latest first
      parameters:
        - {$ref: "#/components/parameters/Repository"}
        - {name: branch, in: query, schema: {type: string}, description: A part of its name}
        - {name: author, in: query, schema: {type: string}, description: A part of the name}
        - {name: commit, in: query, schema: {type: string}, description: A part of its hash or its subject}
        - {name: request, in: query, schema: {type: integer}}
        - {name: uncommitted, in: query, schema: {type: boolean}}
        - {name: before, in: query, schema: {type: integer}, description: Only runs with a lower id}
        - {$ref: "#/components/parameters/Limit"}
      responses:
        "200":
          description: >-
            `runs`, each with `id`, `time`, `commit`, `files`, `funnel` and `partial`. One from this release or a later also has the
            report's `repository`, `provenance`, `shard`, `failure`, `named` and `unshown`, and counts of `fixed` and `dismissed`
        default: {$ref: "#/components/responses/Refusal"}
    post:
      summary: Keeps a run, as `xeric run --server` sends it
      description: At most 256 MiB.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [version, strategy, seed, report, cases, contents]
              properties:
                version: {const: 1}
                strategy: {type: string}
                seed: {type: integer}
                report: {$ref: "#/components/schemas/Report"}
                cases: {type: array, description: "Pairs of a mutant as in exported feedback, and its line's key or null"}
                contents: {type: array, description: As in exported feedback}
                rules: {type: object, description: "The repository's committed rule `files` and `statuses`, and the `time` of their last change"}
      responses: {"201": {description: The run's `id`}, default: {$ref: "#/components/responses/Refusal"}}
  /v1/runs/{id}:
    get:
      summary: A run's report
      parameters: [{$ref: "#/components/parameters/Id"}]
      responses: {"200": {$ref: "#/components/responses/Report"}, default: {$ref: "#/components/responses/Refusal"}}
  /v1/runs/{id}/findings:
    get:
      summary: A run's findings
      parameters: [{$ref: "#/components/parameters/Id"}]
      responses:
        "200": {description: "`findings`: mutants, each also with `sentence`, `label`, and the code `before` and `after` it in its lines"}
        default: {$ref: "#/components/responses/Refusal"}
  /v1/runs/{id}/view:
    get:
      summary: A run laid out by file and line
      parameters: [{$ref: "#/components/parameters/Id"}]
      responses:
        "200": {description: "`funnel`, `notes`, `same_gap` (a sentence by the id of a finding), `guidance` (more such sentences), `uncovered` and `fixed` (places), `others` (the fixed, dismissed, hidden and capped mutants), `answers` (votes by id), and `files` with `lines`, each with `number`, `covered`, `pieces` and `mutants`"}
        default: {$ref: "#/components/responses/Refusal"}
  /v1/feedback:
    get:
      summary: Every labelled mutant
      parameters: [{$ref: "#/components/parameters/Repository"}]
      responses:
        "200": {description: As `xeric feedback list --format json`}
        default: {$ref: "#/components/responses/Refusal"}
    post:
      summary: Answers a finding
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [id, label]
              additionalProperties: false
              properties:
                id: {type: string, description: A mutant's id or a unique start of it}
                label: {enum: [please-fix, not-useful]}
                by: {type: string, description: "By default whom the token or the proxy names, or else whoever started the server"}
                note: {type: string, description: "By default that of the person's earlier answer; an empty one removes it"}
                repository: {type: string, description: "Empty for every repository. By default the one that has the mutant, or every one if several do"}
                audit: {type: boolean, default: false}
      responses:
        "200": {description: "The mutant, with the majority's `label` and its `votes`"}
        default: {$ref: "#/components/responses/Refusal"}
  /v1/feedback/withdraw:
    post:
      summary: Takes a vote back. Only a curator may take another's
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [id]
              additionalProperties: false
              properties: {id: {type: string}, by: {type: string}, repository: {type: string}}
      responses:
        "200": {description: "The mutant's `label`, which may now be null, and its `votes`"}
        default: {$ref: "#/components/responses/Refusal"}
  /v1/feedback/export:
    get:
      summary: All feedback, as `xeric feedback export` writes it
      parameters:
        - {name: sources, in: query, schema: {type: boolean, default: true}, description: Without them it cannot be imported}
        - {name: withdrawals, in: query, schema: {type: boolean, default: false}, description: Their lines have version 2}
        - {name: repository, in: query, schema: {type: string}, description: Only the answers that count in it}
      responses: {"200": {description: JSON Lines}, default: {$ref: "#/components/responses/Refusal"}}
  /v1/feedback/import:
    post:
      summary: Adds exported feedback, all of it or none
      description: At most 256 MiB. Only a curator may import another's answers.
      parameters: [{name: repository, in: query, schema: {type: string}, description: For the answers that name none}]
      requestBody: {required: true, content: {application/jsonl: {schema: {type: string}}}}
      responses: {"200": {description: How many votes were `new`}, default: {$ref: "#/components/responses/Refusal"}}
  /v1/stats:
    get:
      summary: Survival and productivity
      responses: {"200": {description: As `xeric stats --format json`}, default: {$ref: "#/components/responses/Refusal"}}
  /v1/scores:
    get:
      summary: Each rule's precision, and the noise that none catches
      parameters: [{$ref: "#/components/parameters/Repository"}]
      responses: {"200": {description: As `xeric rules score --format json`}, default: {$ref: "#/components/responses/Refusal"}}
  /v1/rules:
    get:
      summary: The scores, without their mutants
      parameters: [{$ref: "#/components/parameters/Repository"}]
      responses:
        "200": {description: "As `/v1/scores`, with the ids of `exceptions` and of rules that are `off`, each rule's file in `paths`, productivity by `months`, and `notes` on what was left out"}
        default: {$ref: "#/components/responses/Refusal"}
  /v1/noise:
    get:
      summary: The not-useful mutants that no active rule catches
      parameters: [{$ref: "#/components/parameters/Repository"}, {$ref: "#/components/parameters/Offset"}, {$ref: "#/components/parameters/Limit"}]
      responses:
        "200": {description: "Their `count`, and `mutants`, each with its `votes`, `repository`, `run` and the `code` around it"}
        default: {$ref: "#/components/responses/Refusal"}
  /v1/rules/{id}:
    get:
      summary: One rule
      parameters:
        - {$ref: "#/components/parameters/Id"}
        - {$ref: "#/components/parameters/Repository"}
        - {$ref: "#/components/parameters/Offset"}
        - {$ref: "#/components/parameters/Limit"}
        - {name: draft, in: query, schema: {type: boolean, default: false}, description: Adds a request for the playground}
      responses:
        "200": {description: "Its `doc`, `path`, `source`, `languages`, `status` and `score`; and the `count` of `labelled` mutants behind that, each as in `/v1/noise`"}
        default: {$ref: "#/components/responses/Refusal"}
  /v1/suggestions:
    get:
      summary: Draft rules for the noise
      parameters:
        - {$ref: "#/components/parameters/Repository"}
        - {$ref: "#/components/parameters/Limit"}
        - name: wait
          in: query
          schema: {type: boolean, default: true}
          description: Without it they are the last that were made, each with a `count` for `removes`, and `pending` says if newer ones are on the way
      responses: {"200": {description: As `xeric rules suggest --format json`}, default: {$ref: "#/components/responses/Refusal"}}
  /v1/audits:
    get:
      summary: The rules that most need an audit, first
      parameters: [{$ref: "#/components/parameters/Repository"}, {name: hides, in: query, schema: {type: boolean, default: true}}]
      responses:
        "200": {description: "`rules`, as scores with `in_code`; and the number of `files` that runs have sent"}
        default: {$ref: "#/components/responses/Refusal"}
    post:
      summary: Draws a sample of what a rule suppresses in the project and in the files that runs have sent, and keeps it so that it can be answered
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [rule]
              additionalProperties: false
              properties:
                rule: {type: string}
                count: {type: integer, minimum: 0, maximum: 200, default: 20}
                seed: {type: integer, minimum: 0}
                by: {type: string, description: What this person has labelled is not drawn}
                repository: {type: string}
      responses:
        "200": {description: "`mutants`, as findings with the code `around` them; and the number of `lines` drawn from"}
        default: {$ref: "#/components/responses/Refusal"}
  /v1/corpus:
    get:
      summary: What `xeric rules score`, `suggest` and `audit` need besides the feedback
      parameters: [{$ref: "#/components/parameters/Repository"}, {name: files, in: query, schema: {type: boolean, default: true}}]
      responses:
        "200": {description: "Each repository's `rules`, and the latest `files` that runs have sent, with their `contents`"}
        default: {$ref: "#/components/responses/Refusal"}
  /v1/playground:
    post:
      summary: Tries rules on some code, and saves nothing
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [rules, language, source]
              additionalProperties: false
              properties: {rules: {type: string}, language: {type: string}, source: {type: string}, path: {type: string}}
      responses:
        "200": {description: "`problems`, the number of `matches`, what is `spared`, the `unreadable` lines, and the code in `pieces`, each with `text` and `rules`"}
        default: {$ref: "#/components/responses/Refusal"}
components:
  securitySchemes:
    token: {type: http, scheme: bearer}
  parameters:
    Id: {name: id, in: path, required: true, schema: {type: string}}
    Repository: {name: repository, in: query, schema: {type: string}, description: By default all}
    Offset: {name: offset, in: query, schema: {type: integer, minimum: 0}}
    Limit: {name: limit, in: query, schema: {type: integer, minimum: 0}}
  responses:
    Report:
      description: As `--format json`
      content: {application/json: {schema: {$ref: "#/components/schemas/Report"}}}
    Refusal:
      description: >-
        400 for a malformed request, 401 for the token, 403 for Host, Origin or the token's role, 404, 413 for the size, 422 for what cannot be
        done, and 500 for a fault of the store or a plugin
      content:
        application/json:
          schema: {type: object, required: [error, help], properties: {error: {type: string}, help: {type: string}}}
  schemas:
    Id: {type: string, pattern: "^[0-9a-f]{16}$"}
    Status:
      type: object
      required: [snapshot, errors]
      properties:
        snapshot: {$ref: "#/components/schemas/Id"}
        errors: {type: array, items: {type: string}}
        revision: {type: string, description: Changes with any run or feedback}
        languages: {type: array, items: {type: string}}
        voter: {type: string}
        settings: {type: string, description: Changes with them}
        has_loaded: {type: boolean, description: False while only the bundled rules stand in}
        person: {type: [string, "null"], description: Whom the token or the proxy names}
        role: {enum: [reviewer, curator]}
        has_token: {type: boolean}
        xeric: {type: string}
    Report:
      type: object
      required: [version, snapshot, mutants, suppressed, skipped]
      properties:
        version: {const: 1}
        snapshot: {$ref: "#/components/schemas/Id"}
        repository: {type: string}
        mutants:
          type: array
          items:
            type: object
            required: [id, path, line, start_byte, end_byte, operator, original, replacement, status, surfaced]
            properties:
              id: {$ref: "#/components/schemas/Id"}
              path: {type: string}
              line: {type: integer}
              start_byte: {type: integer}
              end_byte: {type: integer}
              operator: {type: string}
              original: {type: string}
              replacement: {type: string}
              status: {enum: [pending, killed, survived, timeout, unviable, not_covered, error]}
              surfaced: {type: boolean}
        suppressed:
          type: array
          items:
            type: object
            required: [path, line, end_line, rules]
            properties:
              path: {type: string}
              line: {type: integer}
              end_line: {type: integer}
              rules: {type: array, items: {type: string}}
        skipped:
          type: array
          items: {type: object, required: [path, reason], properties: {path: {type: string}, reason: {type: string}}}
        suites:
          type: array
          description: The test commands that the verdicts come from. Every answer has it; a request may leave it out
          items:
            type: object
            required: [command, folder, runner, tests, skipped_tests, fast_path]
            properties:
              command: {type: string}
              folder: {type: string, description: From the repository's root}
              runner: {type: string}
              tests: {type: integer, description: How many tests it has}
              skipped_tests: {type: array, items: {type: string}, description: Set aside because they fail without a mutant}
              fast_path: {type: boolean}
              why: {type: string, description: Why the fast path was not taken}
