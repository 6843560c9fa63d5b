-- A part is a file of a folder, or whatever else a feed divides its source into. Its `id` is the
-- column `file` of the Parquet files. `bookmark` is JSON, which only its feed understands.
CREATE TABLE parts (
    id INTEGER PRIMARY KEY,
    source INTEGER NOT NULL,
    name TEXT NOT NULL,
    has_rows INTEGER NOT NULL DEFAULT 0,
    bookmark TEXT NOT NULL DEFAULT '{}',
    UNIQUE (source, name)
);
INSERT INTO parts
SELECT id, source,
    CASE WHEN id = min(id) OVER (PARTITION BY source, name) THEN name ELSE name || '#' || id END,
    first_us IS NOT NULL,
    json_object(
        'path', path, 'status', status, 'inode', inode, 'options', options, 'size', size,
        'digest', digest, 'first_us', first_us, 'last_us', last_us, 'spare_us', spare_us,
        'problems', json('[' || coalesce(problem, '') || ']')
    )
FROM files;
INSERT INTO parts (source, name, bookmark)
SELECT source, 'replies', json_object(
    'first_us', first_us, 'until_us', until_us, 'revised_us', revised_us, 'filled', filled,
    'failures', failures, 'retry_us', retry_us, 'problem', problem
)
FROM feeds WHERE true
ON CONFLICT (source, name) DO UPDATE SET bookmark = excluded.bookmark;
-- A folder may have had a million files, of which its feed looks up a few by these keys.
CREATE INDEX parts_by_path ON parts (source, json_extract(bookmark, '$.path'));
CREATE INDEX parts_by_inode ON parts (source, json_extract(bookmark, '$.inode'));
CREATE INDEX parts_by_digest ON parts (source, json_extract(bookmark, '$.digest'));
CREATE INDEX parts_with_rows ON parts (source) WHERE has_rows;
DROP TABLE files;
DROP TABLE feeds;

-- Every name that a source has had, and from which mark on, for the hours stored under it.
CREATE TABLE source_names (source INTEGER NOT NULL, name TEXT NOT NULL, mark INTEGER NOT NULL);
INSERT INTO source_names SELECT id, name, 0 FROM sources;

-- The part in which a stream was first seen, to name it in messages.
ALTER TABLE streams ADD COLUMN part INTEGER;

-- The rows of a segment that were withdrawn after it was written, as little-endian 64-bit serials.
CREATE TABLE withdrawals (
    segment TEXT, mark INTEGER, serials BLOB, PRIMARY KEY (segment, mark, serials)
) WITHOUT ROWID;
