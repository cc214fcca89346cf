"""The database's tables, as the steps that build them.

Step n brings a database from version n to n + 1. A released step never changes: add another.
"""

APPLICATION_ID = 0x4A474442  # "JGDB"

_CREATE = """
CREATE TABLE axes (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    pitch_mm REAL,
    wear_limit_mm REAL,
    wear_mm_per_work_m REAL,
    ball_screw INTEGER NOT NULL DEFAULT 0,
    parameters TEXT
);
CREATE TABLE boards (
    serial TEXT PRIMARY KEY,
    axis_id INTEGER NOT NULL REFERENCES axes,
    name TEXT NOT NULL,
    last_seen_s REAL NOT NULL,
    status TEXT,
    -- Goes up when the board's flash is wiped and its sequence numbers begin again.
    generation INTEGER NOT NULL DEFAULT 0,
    next_event INTEGER NOT NULL DEFAULT 1
);
CREATE TABLE axis_files (
    axis_id INTEGER NOT NULL REFERENCES axes,
    time_s REAL NOT NULL,
    text TEXT NOT NULL
);
CREATE TABLE samples (
    axis_id INTEGER NOT NULL,
    time_ms INTEGER NOT NULL,
    state INTEGER NOT NULL,
    flags INTEGER NOT NULL,
    position_mm REAL, speed_mm_s REAL, duty_used_percent REAL, temperature_c REAL, nut_c REAL,
    load_kn REAL, torque_percent REAL, wear_mm REAL, sensor_c REAL,
    PRIMARY KEY (axis_id, time_ms)
) WITHOUT ROWID;
CREATE INDEX steady_lifting ON samples (axis_id, time_ms)
    WHERE flags & 256 AND speed_mm_s > 0 AND torque_percent IS NOT NULL;
CREATE TABLE rollups (
    axis_id INTEGER NOT NULL,
    width_ms INTEGER NOT NULL,
    time_ms INTEGER NOT NULL,
    samples INTEGER NOT NULL,
    position_mm_min REAL, position_mm_max REAL, position_mm_mean REAL,
    speed_mm_s_min REAL, speed_mm_s_max REAL, speed_mm_s_mean REAL,
    duty_used_percent_min REAL, duty_used_percent_max REAL, duty_used_percent_mean REAL,
    temperature_c_min REAL, temperature_c_max REAL, temperature_c_mean REAL,
    nut_c_min REAL, nut_c_max REAL, nut_c_mean REAL,
    load_kn_min REAL, load_kn_max REAL, load_kn_mean REAL,
    torque_percent_min REAL, torque_percent_max REAL, torque_percent_mean REAL,
    wear_mm_min REAL, wear_mm_max REAL, wear_mm_mean REAL,
    position_mm_n INTEGER, speed_mm_s_n INTEGER, duty_used_percent_n INTEGER,
    temperature_c_n INTEGER, nut_c_n INTEGER, load_kn_n INTEGER, torque_percent_n INTEGER,
    wear_mm_n INTEGER,
    PRIMARY KEY (axis_id, width_ms, time_ms)
) WITHOUT ROWID;
CREATE TABLE counters (
    axis_id INTEGER NOT NULL REFERENCES axes,
    time_s REAL NOT NULL,
    serial TEXT NOT NULL,
    -- The axis's work over all its boards. It never falls.
    work_m REAL NOT NULL,
    counters TEXT NOT NULL,
    UNIQUE (axis_id, time_s)
);
CREATE INDEX work ON counters (axis_id, time_s, work_m);
CREATE TABLE boots (
    serial TEXT NOT NULL REFERENCES boards,
    generation INTEGER NOT NULL,
    boot INTEGER NOT NULL,
    seen_s REAL NOT NULL,
    uptime_s INTEGER NOT NULL,
    PRIMARY KEY (serial, generation, boot)
);
CREATE TABLE events (
    serial TEXT NOT NULL REFERENCES boards,
    generation INTEGER NOT NULL,
    sequence INTEGER NOT NULL,
    boot INTEGER NOT NULL,
    uptime_s INTEGER NOT NULL,
    clock_min INTEGER NOT NULL,
    code INTEGER NOT NULL,
    subject INTEGER NOT NULL,
    value INTEGER NOT NULL,
    position_um INTEGER NOT NULL,
    earliest_s REAL,
    latest_s REAL NOT NULL,
    PRIMARY KEY (serial, generation, sequence)
);
CREATE INDEX events_by_time ON events (serial, latest_s);
CREATE TABLE lost_events (
    serial TEXT NOT NULL REFERENCES boards,
    generation INTEGER NOT NULL,
    first INTEGER NOT NULL,
    last INTEGER NOT NULL,
    noticed_s REAL NOT NULL,
    PRIMARY KEY (serial, generation, first)
);
CREATE TABLE measurements (
    id INTEGER PRIMARY KEY,
    axis_id INTEGER NOT NULL REFERENCES axes,
    date TEXT NOT NULL,
    kind TEXT NOT NULL CHECK (kind IN ('backlash', 'gap')),
    value_mm REAL NOT NULL,
    note TEXT NOT NULL,
    time_s REAL,
    UNIQUE (axis_id, date, kind, value_mm)
);
CREATE TABLE nut_changes (
    axis_id INTEGER NOT NULL REFERENCES axes,
    date TEXT NOT NULL,
    note TEXT NOT NULL,
    time_s REAL,
    board_told_s REAL,
    UNIQUE (axis_id, date)
);
CREATE TABLE services (
    axis_id INTEGER NOT NULL REFERENCES axes,
    time_s REAL NOT NULL,
    action TEXT NOT NULL,
    note TEXT NOT NULL
);
CREATE TABLE reference_runs (
    axis_id INTEGER NOT NULL REFERENCES axes,
    time_s REAL NOT NULL,
    loaded INTEGER NOT NULL,
    load_kn REAL NOT NULL,
    speed_mm_s REAL NOT NULL,
    up TEXT NOT NULL,
    down TEXT NOT NULL
)
"""

_VERSION_2 = """
-- The newest configuration, as a board stores it.
ALTER TABLE axes ADD COLUMN configuration BLOB;
-- What a restore needs beside the counters.
ALTER TABLE counters ADD COLUMN marks TEXT;
CREATE TABLE traces (
    id INTEGER PRIMARY KEY,
    serial TEXT NOT NULL REFERENCES boards,
    generation INTEGER NOT NULL,
    sequence INTEGER NOT NULL,
    data BLOB NOT NULL,
    UNIQUE (serial, generation, sequence)
);
ALTER TABLE measurements RENAME TO measurements_1;
CREATE TABLE measurements (
    id INTEGER PRIMARY KEY,
    axis_id INTEGER NOT NULL REFERENCES axes,
    date TEXT NOT NULL,
    kind TEXT NOT NULL CHECK (kind IN ('backlash', 'gap')),
    value_mm REAL NOT NULL,
    note TEXT NOT NULL,
    time_s REAL,
    jack TEXT NOT NULL DEFAULT '',
    UNIQUE (axis_id, date, kind, value_mm, jack)
);
INSERT INTO measurements SELECT *, '' FROM measurements_1;
DROP TABLE measurements_1
"""

_VERSION_3 = """
-- The port and address at which it last answered.
ALTER TABLE boards ADD COLUMN target TEXT;
CREATE TABLE days (
    serial TEXT NOT NULL REFERENCES boards,
    -- Goes up when the board's history is wiped and its numbers begin again.
    run INTEGER NOT NULL,
    number INTEGER NOT NULL,
    complete INTEGER NOT NULL,
    seen_s REAL NOT NULL,
    data BLOB NOT NULL,
    PRIMARY KEY (serial, run, number)
);
ALTER TABLE measurements RENAME TO measurements_2;
CREATE TABLE measurements (
    id INTEGER PRIMARY KEY,
    axis_id INTEGER NOT NULL REFERENCES axes,
    date TEXT NOT NULL,
    kind TEXT NOT NULL CHECK (kind IN ('backlash', 'gap')),
    value_mm REAL NOT NULL,
    note TEXT NOT NULL,
    time_s REAL,
    jack TEXT NOT NULL DEFAULT '',
    -- On the day of a nut change, where that is settled.
    nut TEXT NOT NULL DEFAULT '' CHECK (nut IN ('', 'old', 'new')),
    -- When it was typed in for an earlier day.
    entered_s REAL,
    UNIQUE (axis_id, date, kind, value_mm, jack, nut)
);
INSERT INTO measurements SELECT *, '', NULL FROM measurements_2;
DROP TABLE measurements_2;
CREATE TABLE alarms (
    id INTEGER PRIMARY KEY,
    time_s REAL NOT NULL,
    axis TEXT NOT NULL,
    name TEXT NOT NULL,
    cause TEXT NOT NULL,
    remedy TEXT NOT NULL
);
CREATE TABLE standing_alarms (
    subject TEXT NOT NULL,
    name TEXT NOT NULL,
    PRIMARY KEY (subject, name)
);
CREATE TABLE bookmarks (
    kind TEXT NOT NULL,
    reader TEXT NOT NULL,
    at INTEGER NOT NULL,
    PRIMARY KEY (kind, reader)
)
"""

STEPS: tuple[tuple[str, ...], ...] = tuple(
    tuple(step.split(";")) for step in (_CREATE, _VERSION_2, _VERSION_3)
)
