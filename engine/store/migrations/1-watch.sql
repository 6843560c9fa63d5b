-- What a live run has done beside assessing hours, so that a restart neither repeats nor skips it.

CREATE TABLE extra_assessments (
    origin_us INTEGER NOT NULL,
    region TEXT NOT NULL,
    magnitude REAL NOT NULL,
    rule_base TEXT NOT NULL REFERENCES rule_bases,
    made_us INTEGER NOT NULL,
    mark INTEGER NOT NULL,
    PRIMARY KEY (origin_us, region, magnitude)
);

-- The last stored hour for which each job has been done.
CREATE TABLE jobs (name TEXT PRIMARY KEY, hour INTEGER NOT NULL);
