-- The index of an archive. Instants are microseconds since 1970 in UTC. A mark is the instant of
-- an arrival, moved on where need be so that marks always rise.

CREATE TABLE sources (id INTEGER PRIMARY KEY, kind TEXT NOT NULL, name TEXT NOT NULL);

-- `name` is the path that a file first had, and `path` the one that it last had, unless another
-- file has taken that. `size` and `digest` are those of the part that has been read.
CREATE TABLE files (
    id INTEGER PRIMARY KEY,
    source INTEGER NOT NULL,
    name TEXT NOT NULL,
    path TEXT,
    status TEXT NOT NULL,
    inode TEXT NOT NULL,
    options TEXT NOT NULL,
    size INTEGER NOT NULL,
    digest TEXT NOT NULL,
    first_us INTEGER,
    last_us INTEGER,
    spare_us INTEGER,
    problem TEXT
);
CREATE INDEX files_by_path ON files (source, path);
CREATE INDEX files_by_inode ON files (source, inode);
CREATE INDEX files_by_digest ON files (source, digest);

CREATE TABLE feeds (
    source INTEGER PRIMARY KEY,
    first_us INTEGER NOT NULL,
    until_us INTEGER NOT NULL,
    revised_us INTEGER NOT NULL,
    filled INTEGER NOT NULL,
    failures INTEGER NOT NULL,
    retry_us INTEGER NOT NULL,
    problem TEXT
);

-- A channel as the files of one source describe it.
CREATE TABLE streams (
    id INTEGER PRIMARY KEY,
    source INTEGER NOT NULL,
    channel TEXT NOT NULL,
    description TEXT NOT NULL,
    first_us INTEGER NOT NULL,
    mark INTEGER NOT NULL
);
CREATE UNIQUE INDEX streams_by_description ON streams (source, description);

-- `earliest_us` is the time of the earliest row that an arrival added or withdrew.
CREATE TABLE arrivals (
    mark INTEGER NOT NULL,
    kind TEXT NOT NULL,
    earliest_us INTEGER NOT NULL,
    PRIMARY KEY (mark, kind)
) WITHOUT ROWID;

-- The Parquet files. `step_us` is what retention has thinned all of one to, or 0.
CREATE TABLE segments (
    name TEXT PRIMARY KEY,
    kind TEXT NOT NULL,
    first_us INTEGER NOT NULL,
    last_us INTEGER NOT NULL,
    rows INTEGER NOT NULL,
    step_us INTEGER NOT NULL
);
CREATE INDEX segments_by_time ON segments (kind, last_us);

CREATE TABLE serials (next INTEGER NOT NULL);
INSERT INTO serials VALUES (0);
