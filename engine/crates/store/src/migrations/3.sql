-- In these tables, a `repository` that is not known is ''.

-- What a list of runs is filtered by. `words` is the commit with its subject.
CREATE TABLE run_facts (
    run INTEGER PRIMARY KEY REFERENCES runs,
    repository TEXT NOT NULL,
    branch TEXT,
    author TEXT,
    request INTEGER,
    uncommitted INTEGER,
    words TEXT NOT NULL
);
CREATE INDEX runs_by_repository ON run_facts (repository, run);

INSERT INTO run_facts
SELECT run, '', NULL, NULL, NULL, NULL, coalesce(iif(json_valid(summary), summary ->> 'commit', NULL), '') FROM reports;

UPDATE reports SET summary = json_set(summary, '$.shard', report -> 'shard')
WHERE iif(json_valid(summary) AND json_valid(report), report -> 'shard' IS NOT NULL, 0);

-- The latest version of each source file that a run has had.
CREATE TABLE files (
    repository TEXT NOT NULL,
    path TEXT NOT NULL,
    hash TEXT NOT NULL REFERENCES contents,
    run INTEGER NOT NULL REFERENCES runs,
    PRIMARY KEY (repository, path)
) WITHOUT ROWID;

INSERT OR REPLACE INTO files
SELECT '', value ->> 'path', value ->> 'hash', run FROM reports, json_each(iif(json_valid(report), report, '{}'), '$.files')
WHERE value ->> 'hash' IN (SELECT hash FROM contents) ORDER BY run;

-- As `cases`, for each repository: an identical line in two of them has the same mutants.
CREATE TABLE repository_cases (
    mutant INTEGER NOT NULL,
    repository TEXT NOT NULL,
    run INTEGER REFERENCES runs,
    record TEXT NOT NULL,
    PRIMARY KEY (mutant, repository)
);

-- The rules that each repository has committed. `time` is when they last changed, in seconds.
CREATE TABLE rule_sets (
    repository TEXT PRIMARY KEY,
    time INTEGER NOT NULL,
    run INTEGER NOT NULL REFERENCES runs,
    record TEXT NOT NULL
);

-- The votes in the order of their arrival, so that a server reads only the new ones.
CREATE TABLE arrivals (
    place INTEGER PRIMARY KEY,
    vote INTEGER NOT NULL REFERENCES votes
);
INSERT INTO arrivals SELECT NULL, id FROM votes;
CREATE TRIGGER note_arrival AFTER INSERT ON votes BEGIN
    INSERT INTO arrivals VALUES (NULL, new.id);
END;

-- Who may use a server. A token itself is never stored.
CREATE TABLE tokens (
    name TEXT PRIMARY KEY,
    hash TEXT NOT NULL UNIQUE,
    role TEXT NOT NULL
);
