-- The JSON of the latest runs, for the reviewer's page.
CREATE TABLE reports (
    run INTEGER PRIMARY KEY REFERENCES runs,
    summary TEXT NOT NULL,
    report TEXT NOT NULL
);
