-- Version 1. docs/formats.md describes it; a change needs a migration and a fixture.
PRAGMA application_id = 0x504B5343; -- "PKSC"
PRAGMA user_version = 1;

CREATE TABLE runs (
	run      INTEGER PRIMARY KEY,
	start_ms INTEGER NOT NULL,
	end_ms   INTEGER NOT NULL,
	unix_ms  INTEGER NOT NULL, -- the wall clock at start_ms
	writes   INTEGER NOT NULL, -- rises while the recorder lives
	ended    INTEGER NOT NULL
);

CREATE TABLE devices (
	device    INTEGER PRIMARY KEY,
	id        TEXT NOT NULL UNIQUE,
	chip      TEXT NOT NULL,
	name      TEXT NOT NULL,
	link      TEXT NOT NULL,
	simulated INTEGER NOT NULL,
	-- One count of each column of samples. Currents and charge are across the sense resistor.
	voltage_step         REAL,
	current_step         REAL,
	temperature_step     REAL,
	charge_step          REAL,
	soc_step             REAL,
	average_current_step REAL,
	-- How it last stood.
	read_ms      INTEGER NOT NULL DEFAULT 0,
	registers    BLOB,
	remarks      TEXT NOT NULL DEFAULT '{}',
	charge_total REAL NOT NULL DEFAULT 0,
	energy_total REAL NOT NULL DEFAULT 0
);

CREATE TABLE settings (
	device INTEGER NOT NULL REFERENCES devices,
	name   TEXT NOT NULL,
	value  NUMERIC NOT NULL,
	given  INTEGER NOT NULL,
	PRIMARY KEY (device, name)
) WITHOUT ROWID;

CREATE TABLE samples (
	device          INTEGER NOT NULL,
	t_ms            INTEGER NOT NULL,
	voltage         INTEGER,
	current         INTEGER,
	temperature     INTEGER,
	charge          INTEGER,
	soc             INTEGER,
	average_current INTEGER,
	duty            REAL,
	cc_on           INTEGER,
	dt_dt           REAL,
	PRIMARY KEY (device, t_ms)
) WITHOUT ROWID;

CREATE TABLE changes (
	device       INTEGER NOT NULL,
	t_ms         INTEGER NOT NULL,
	state        TEXT NOT NULL,
	flags        TEXT NOT NULL DEFAULT '',
	faults       TEXT NOT NULL DEFAULT '',
	switches     TEXT NOT NULL DEFAULT '',
	moment       TEXT NOT NULL DEFAULT '',
	cause        TEXT NOT NULL DEFAULT '',
	duty_source  TEXT NOT NULL DEFAULT '',
	charge_total REAL NOT NULL,
	energy_total REAL NOT NULL,
	PRIMARY KEY (device, t_ms)
) WITHOUT ROWID;

CREATE TABLE events (
	event INTEGER PRIMARY KEY,
	t_ms  INTEGER NOT NULL,
	id    TEXT NOT NULL,
	kind  TEXT NOT NULL,
	text  TEXT NOT NULL
);

-- The extremes of samples over longer steps, for charts.
CREATE TABLE summaries (
	device   INTEGER NOT NULL,
	step_ms  INTEGER NOT NULL,
	t_ms     INTEGER NOT NULL,
	extremes BLOB NOT NULL,
	PRIMARY KEY (device, step_ms, t_ms)
) WITHOUT ROWID;

CREATE VIEW readings AS
SELECT d.id, d.chip, d.name,
	s.t_ms / 1000.0 AS test_time_s,
	(SELECT (r.unix_ms + s.t_ms - r.start_ms) / 1000.0 FROM runs r WHERE r.start_ms <= s.t_ms ORDER BY r.run DESC LIMIT 1) AS unix_time_s,
	(SELECT c.state FROM changes c WHERE c.device = s.device AND c.t_ms <= s.t_ms ORDER BY c.t_ms DESC LIMIT 1) AS state,
	s.voltage * d.voltage_step * coalesce(divider.value, 1) AS voltage_v,
	s.current * d.current_step / rsense.value AS current_a,
	s.temperature * d.temperature_step AS temperature_c,
	s.charge * d.charge_step / rsense.value AS charge_ah,
	s.soc * d.soc_step AS soc_percent,
	s.average_current * d.average_current_step / rsense.value AS average_current_a,
	s.duty, s.cc_on, s.dt_dt AS dt_dt_c_per_min, d.simulated
FROM devices d
JOIN samples s USING (device)
LEFT JOIN settings rsense ON rsense.device = d.device AND rsense.name = 'rsense'
LEFT JOIN settings divider ON divider.device = d.device AND divider.name = 'divider';

CREATE VIEW gaps AS
SELECT d.id, c.t_ms / 1000.0 AS from_s,
	(SELECT min(n.t_ms) / 1000.0 FROM changes n WHERE n.device = c.device AND n.t_ms > c.t_ms) AS to_s
FROM changes c JOIN devices d USING (device)
WHERE c.state = 'absent';
