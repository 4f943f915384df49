PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE fees (id INTEGER PRIMARY KEY, paid_at REAL NOT NULL);
INSERT INTO "fees" VALUES(1,1.79784667354903864855e+09);
CREATE TABLE store_labels (name TEXT PRIMARY KEY, value TEXT NOT NULL);
INSERT INTO "store_labels" VALUES('role','tower');
CREATE TABLE watches (
        channel_id TEXT PRIMARY KEY,
        both_players INTEGER NOT NULL,
        own INTEGER NOT NULL,
        transactions INTEGER NOT NULL DEFAULT 0
    ) WITHOUT ROWID;
INSERT INTO "watches" VALUES('abababababababababababababababababababababababababababababababab',1,0,1);
COMMIT;
