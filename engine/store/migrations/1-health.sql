-- Alarms about the watch itself and its data. Instants are microseconds since 1970 in UTC.

CREATE TABLE health_alarms (
    kind TEXT NOT NULL,
    subject TEXT NOT NULL,
    message TEXT NOT NULL,
    since_us INTEGER NOT NULL,
    ended_us INTEGER
);
CREATE UNIQUE INDEX standing_health_alarms ON health_alarms (kind, subject) WHERE ended_us IS NULL;

-- The largest share of each region's rules that has been known under one rule base.
CREATE TABLE coverage_peaks (region TEXT PRIMARY KEY, rule_base TEXT NOT NULL, coverage REAL NOT NULL);
