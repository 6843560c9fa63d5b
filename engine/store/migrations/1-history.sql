-- What was decided, and by which rule base. Hours count from 1970 in UTC.
-- `mark` is the last arrival in the archive that an assessment saw.

CREATE TABLE rule_bases (version TEXT PRIMARY KEY, text TEXT NOT NULL);
CREATE TABLE assessments (
    first INTEGER PRIMARY KEY,
    last INTEGER NOT NULL,
    rule_base TEXT NOT NULL REFERENCES rule_bases,
    made_us INTEGER NOT NULL,
    mark INTEGER NOT NULL
);
CREATE TABLE spans (
    track TEXT NOT NULL,
    last INTEGER NOT NULL,
    subject TEXT NOT NULL,
    first INTEGER NOT NULL,
    value REAL NOT NULL,
    PRIMARY KEY (track, last, subject)
) WITHOUT ROWID;
CREATE TABLE level_changes (
    hour INTEGER NOT NULL,
    region TEXT NOT NULL,
    before TEXT NOT NULL,
    after TEXT NOT NULL,
    proposed INTEGER NOT NULL,
    UNIQUE (hour, region)
);
