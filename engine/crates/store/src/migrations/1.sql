-- Times are milliseconds since 1970.

CREATE TABLE runs (
    id INTEGER PRIMARY KEY,
    time INTEGER NOT NULL,
    snapshot TEXT NOT NULL,
    strategy TEXT NOT NULL,
    seed INTEGER NOT NULL
);

-- Each mutant once, however often it was tested.
CREATE TABLE mutants (
    id INTEGER PRIMARY KEY,
    first_run INTEGER NOT NULL REFERENCES runs,
    first_status TEXT NOT NULL,
    last_run INTEGER NOT NULL REFERENCES runs,
    last_status TEXT NOT NULL,
    language TEXT NOT NULL,
    operator TEXT NOT NULL,
    context BLOB NOT NULL
);

-- The index of contexts: for each bucket, how the mutants in it fared at their first test.
CREATE TABLE tallies (
    key INTEGER PRIMARY KEY,
    tested INTEGER NOT NULL,
    survived INTEGER NOT NULL
);

-- The mutant that was chosen for a line.
CREATE TABLE picks (
    line INTEGER PRIMARY KEY,
    mutant INTEGER NOT NULL
);

-- Source files and their coverage, each once.
CREATE TABLE contents (
    hash TEXT PRIMARY KEY,
    bytes BLOB NOT NULL
);

-- A mutant as it was last put before someone, so that they can answer after the file has changed.
CREATE TABLE cases (
    mutant INTEGER PRIMARY KEY,
    record TEXT NOT NULL
);

-- Every answer that was given. Nothing is replaced: which of a person's answers counts is worked out on reading.
CREATE TABLE votes (
    id INTEGER PRIMARY KEY,
    mutant INTEGER NOT NULL,
    record TEXT NOT NULL
);
