-- What there was to tell of each region, and what each route was told or is still owed.

CREATE TABLE bulletins (
    number INTEGER PRIMARY KEY,
    region TEXT NOT NULL,
    incident TEXT NOT NULL,
    hour INTEGER NOT NULL,
    time_us INTEGER NOT NULL,
    level TEXT NOT NULL,
    proposed INTEGER NOT NULL,
    public TEXT NOT NULL,
    raised INTEGER NOT NULL,
    grounds TEXT NOT NULL,
    filed INTEGER NOT NULL DEFAULT 0
);
CREATE INDEX bulletins_by_region ON bulletins (region, number);
CREATE TABLE notices (id TEXT PRIMARY KEY, made_us INTEGER NOT NULL) WITHOUT ROWID;
CREATE TABLE outbox (
    number INTEGER PRIMARY KEY,
    route TEXT NOT NULL,
    id TEXT NOT NULL,
    kind TEXT NOT NULL,
    region TEXT,
    title TEXT NOT NULL,
    body TEXT NOT NULL,
    time_us INTEGER NOT NULL,
    made_us INTEGER NOT NULL,
    rank INTEGER NOT NULL,
    raised INTEGER,
    request TEXT NOT NULL,
    state TEXT NOT NULL DEFAULT 'waiting',
    done_us INTEGER,
    failure TEXT,
    UNIQUE (route, id)
);
CREATE INDEX outbox_waiting ON outbox (state) WHERE state = 'waiting';
CREATE INDEX outbox_by_region ON outbox (route, kind, region, number);
CREATE TABLE primary_site (one INTEGER PRIMARY KEY CHECK (one = 1), heartbeat TEXT NOT NULL);
