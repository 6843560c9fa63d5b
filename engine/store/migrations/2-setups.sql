-- The regions, the channel table and the sources' timing with which hours were assessed, as
-- engine/definition/setup.py writes them. Format 1 did not keep these: its hours are given the
-- setup that is in force when the store is migrated, and are marked as `assumed`.

CREATE TABLE setups (version TEXT PRIMARY KEY, text TEXT NOT NULL);
ALTER TABLE assessments ADD COLUMN setup TEXT REFERENCES setups;
ALTER TABLE assessments ADD COLUMN assumed INTEGER NOT NULL DEFAULT 0;
UPDATE assessments SET assumed = 1;
