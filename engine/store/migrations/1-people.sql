-- What people decided. `assessed` is the last hour that they could see, and `hour` the first that
-- the decision bears on. `target` is an incident, a level, a rule or a channel.

CREATE TABLE decisions (
    number INTEGER PRIMARY KEY,
    kind TEXT NOT NULL,
    region TEXT,
    target TEXT NOT NULL,
    who TEXT NOT NULL,
    why TEXT NOT NULL,
    made_us INTEGER NOT NULL,
    assessed INTEGER NOT NULL,
    hour INTEGER NOT NULL,
    start_us INTEGER,
    end_us INTEGER,
    lapsed INTEGER NOT NULL DEFAULT 0
);
