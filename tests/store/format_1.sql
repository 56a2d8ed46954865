-- A database that the release with format 1 wrote, as Python's iterdump() gives it.
-- Only paths were shortened. format_1.json has what that release read from it.
PRAGMA application_id = 1128352833;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('1');
CREATE TABLE blocks (
    match_id INTEGER NOT NULL REFERENCES results (match_id),
    first_round INTEGER NOT NULL,
    rounds INTEGER NOT NULL,
    data BLOB NOT NULL,
    PRIMARY KEY (match_id, first_round)
);
INSERT INTO "blocks" VALUES(1,1,16,X'28B52FFD245FA5010004025210000000050000000100D03F00E0E8F0010101020202030303040404E007A708003906D0EE4E4CD00E38B6E204100602BCAD5A5785');
INSERT INTO "blocks" VALUES(2,1,9,X'28B52FFD247A2D0200A4024D09000000070003000000FFFFFFFF0300000002000000FDFFFFFFFEFFFFFF0402010101FF01010101020A0054E0F092DD4D1E3B732B24981AC0AAB1957BDB99C700B6BA63F45B');
INSERT INTO "blocks" VALUES(3,1,6,X'28B52FFD2454BD0100840252060000000200F03F0001000101009A99C93F66E6D93FCDCCCCCCCCCCEC3F9A9999999999B93F5805003B07ACD4053780856860047E5E85B4');
INSERT INTO "blocks" VALUES(4,1,16,X'28B52FFD243FBD000058521000000001D03F00042104003B3D00FE8001CE5C11A56669B3');
INSERT INTO "blocks" VALUES(5,1,16,X'28B52FFD243FBD000058521000000001D03F00024004003B3D00FE8001CE5C115BEA74CE');
INSERT INTO "blocks" VALUES(6,1,16,X'28B52FFD245795010014025210000000010000000400D03F0055D53F55E5F03F030101010102010101010421060060E052C940734010A08E177801CED7118A');
INSERT INTO "blocks" VALUES(7,1,16,X'28B52FFD24578D010004025210000000010000000400D03F0055D53F55E5F03F0301010201010100010240060020E352C940734010A08E177801AC5E0090');
CREATE TABLE buckets (
    match_id INTEGER NOT NULL REFERENCES results (match_id),
    prediction FLOAT NOT NULL,
    rounds INTEGER NOT NULL,
    ones INTEGER NOT NULL,
    mean_sum FLOAT NOT NULL,
    PRIMARY KEY (match_id, prediction)
) WITHOUT ROWID;
INSERT INTO "buckets" VALUES(1,0.5,16,8,7.5);
INSERT INTO "buckets" VALUES(3,0.1,1,0,0.0);
INSERT INTO "buckets" VALUES(3,0.2,1,0,0.0);
INSERT INTO "buckets" VALUES(3,0.4,1,1,1.0);
INSERT INTO "buckets" VALUES(3,0.7,2,1,1.0);
INSERT INTO "buckets" VALUES(3,0.9,1,1,1.0);
INSERT INTO "buckets" VALUES(4,0.25,16,3,4.0);
INSERT INTO "buckets" VALUES(5,0.25,16,2,4.0);
INSERT INTO "buckets" VALUES(6,0.0,6,1,1.5);
INSERT INTO "buckets" VALUES(6,3.33333333333333314829e-01,8,2,2.0);
INSERT INTO "buckets" VALUES(6,6.66666666666666629659e-01,1,0,0.25);
INSERT INTO "buckets" VALUES(6,1.0,1,0,0.25);
INSERT INTO "buckets" VALUES(7,0.0,8,1,2.0);
INSERT INTO "buckets" VALUES(7,3.33333333333333314829e-01,6,1,1.5);
INSERT INTO "buckets" VALUES(7,6.66666666666666629659e-01,1,0,0.25);
INSERT INTO "buckets" VALUES(7,1.0,1,0,0.25);
CREATE TABLE checkpoints (
    match_id INTEGER NOT NULL REFERENCES results (match_id),
    round INTEGER NOT NULL,
    calibration_error FLOAT NOT NULL,
    PRIMARY KEY (match_id, round)
) WITHOUT ROWID;
INSERT INTO "checkpoints" VALUES(1,1,0.5);
INSERT INTO "checkpoints" VALUES(1,2,1.0);
INSERT INTO "checkpoints" VALUES(1,4,2.0);
INSERT INTO "checkpoints" VALUES(1,8,1.0);
INSERT INTO "checkpoints" VALUES(1,16,0.0);
INSERT INTO "checkpoints" VALUES(3,1,0.2);
INSERT INTO "checkpoints" VALUES(3,2,0.5);
INSERT INTO "checkpoints" VALUES(3,4,1.2);
INSERT INTO "checkpoints" VALUES(3,6,1.4);
INSERT INTO "checkpoints" VALUES(4,1,0.25);
INSERT INTO "checkpoints" VALUES(4,2,0.5);
INSERT INTO "checkpoints" VALUES(4,4,1.0);
INSERT INTO "checkpoints" VALUES(4,8,1.0);
INSERT INTO "checkpoints" VALUES(4,16,1.0);
INSERT INTO "checkpoints" VALUES(5,1,0.25);
INSERT INTO "checkpoints" VALUES(5,2,0.5);
INSERT INTO "checkpoints" VALUES(5,4,1.0);
INSERT INTO "checkpoints" VALUES(5,8,1.0);
INSERT INTO "checkpoints" VALUES(5,16,2.0);
INSERT INTO "checkpoints" VALUES(6,1,0.0);
INSERT INTO "checkpoints" VALUES(6,2,0.0);
INSERT INTO "checkpoints" VALUES(6,4,0.0);
INSERT INTO "checkpoints" VALUES(6,8,2.33333333333333303727e+00);
INSERT INTO "checkpoints" VALUES(6,16,3.33333333333333303727e+00);
INSERT INTO "checkpoints" VALUES(7,1,0.0);
INSERT INTO "checkpoints" VALUES(7,2,0.0);
INSERT INTO "checkpoints" VALUES(7,4,0.0);
INSERT INTO "checkpoints" VALUES(7,8,2.0);
INSERT INTO "checkpoints" VALUES(7,16,3.66666666666666651863e+00);
CREATE TABLE entrants (
    run_id INTEGER NOT NULL REFERENCES runs (run_id),
    role TEXT NOT NULL,
    label TEXT NOT NULL,
    position INTEGER NOT NULL,
    entrant TEXT NOT NULL,
    informed BOOLEAN NOT NULL,
    PRIMARY KEY (run_id, role, label)
);
INSERT INTO "entrants" VALUES(1,'forecaster','constant',1,'constant',0);
INSERT INTO "entrants" VALUES(1,'adversary','ramp',2,'ramp',0);
INSERT INTO "entrants" VALUES(2,'pointer','random',1,'random',0);
INSERT INTO "entrants" VALUES(2,'labeler','greedy',2,'greedy',0);
INSERT INTO "entrants" VALUES(3,'forecaster','recorded',1,'recorded(record=record(file="/data/rain.csv", outcome="rain", forecasts=["p"]))',0);
INSERT INTO "entrants" VALUES(3,'adversary','replay',2,'replay(record=record(file="/data/rain.csv", outcome="rain", forecasts=["p"]))',0);
INSERT INTO "entrants" VALUES(4,'forecaster','coarse',1,'hart(grid=4)',1);
INSERT INTO "entrants" VALUES(4,'forecaster','hedged(hart(grid=3))',2,'hedged(inner=hart(grid=3))',0);
INSERT INTO "entrants" VALUES(4,'forecaster','clumsy',3,'clumsy',0);
INSERT INTO "entrants" VALUES(4,'adversary','bernoulli(mean=0.25)',4,'bernoulli(mean=0.25)',0);
CREATE TABLE entries (
    run_id INTEGER NOT NULL REFERENCES runs (run_id),
    match_id INTEGER NOT NULL REFERENCES matches (match_id),
    first_label TEXT NOT NULL,
    second_label TEXT NOT NULL,
    PRIMARY KEY (run_id, match_id, first_label, second_label)
) WITHOUT ROWID;
INSERT INTO "entries" VALUES(1,1,'constant','ramp');
INSERT INTO "entries" VALUES(2,2,'random','greedy');
INSERT INTO "entries" VALUES(3,3,'recorded','replay');
INSERT INTO "entries" VALUES(4,4,'coarse','bernoulli(mean=0.25)');
INSERT INTO "entries" VALUES(4,5,'coarse','bernoulli(mean=0.25)');
INSERT INTO "entries" VALUES(4,6,'hedged(hart(grid=3))','bernoulli(mean=0.25)');
INSERT INTO "entries" VALUES(4,7,'hedged(hart(grid=3))','bernoulli(mean=0.25)');
INSERT INTO "entries" VALUES(4,8,'clumsy','bernoulli(mean=0.25)');
INSERT INTO "entries" VALUES(4,9,'clumsy','bernoulli(mean=0.25)');
CREATE TABLE exclusions (
    run_id INTEGER NOT NULL REFERENCES runs (run_id),
    first_label TEXT NOT NULL,
    second_label TEXT NOT NULL,
    reason TEXT NOT NULL,
    PRIMARY KEY (run_id, first_label, second_label)
);
CREATE TABLE matches (
    match_id INTEGER NOT NULL PRIMARY KEY,
    identity TEXT NOT NULL,
    fingerprint TEXT NOT NULL,
    game TEXT NOT NULL,
    first_entrant TEXT NOT NULL,
    second_entrant TEXT NOT NULL,
    division TEXT NOT NULL,
    cells INTEGER,
    rounds INTEGER NOT NULL,
    reuse BOOLEAN,
    seed INTEGER NOT NULL,
    repetition INTEGER NOT NULL,
    UNIQUE (identity)
);
INSERT INTO "matches" VALUES(1,'9cb5646a1b9c42c0ad9b116889934f91','1-4df7cf03f69d01f93835-a3d1e9e92be7dc55508f','calibration','baselines.constant','baselines.ramp','blind',NULL,16,NULL,0,1);
INSERT INTO "matches" VALUES(2,'d683654170dc67bcb061d8e98e212790','1-d66897a116da5bbe90a9-fe65e8543ca6b34def79','signs','baselines.random','baselines.greedy','reuse',7,9,1,0,1);
INSERT INTO "matches" VALUES(3,'e21ab2e1ef4364646eaf2b96e8d44915','1-771d8bfceb804177d05f-8111ff052150ebbba36f','calibration','records.recorded(record=record(file="/data/rain.csv", outcome="rain", forecasts=["p"]))','records.replay(record=record(file="/data/rain.csv", outcome="rain", forecasts=["p"]))','blind',NULL,6,NULL,0,1);
INSERT INTO "matches" VALUES(4,'613358d6cc7e9787df665aed699b693a','1-d154d5230a9bd3b60269-00305518ff77bdee4fd7','calibration','baselines.hart(grid=4)','baselines.bernoulli(mean=0.25)','informed',NULL,16,NULL,0,1);
INSERT INTO "matches" VALUES(5,'990470134e9f66abd5e70800c9bf39fc','1-d154d5230a9bd3b60269-00305518ff77bdee4fd7','calibration','baselines.hart(grid=4)','baselines.bernoulli(mean=0.25)','informed',NULL,16,NULL,0,2);
INSERT INTO "matches" VALUES(6,'a498ced190ed19dd737b58f0f9f22521','1-3d9b357cdfed7cc7a2ef-00305518ff77bdee4fd7','calibration','followups.hedged(inner=baselines.hart(grid=3))','baselines.bernoulli(mean=0.25)','blind',NULL,16,NULL,0,1);
INSERT INTO "matches" VALUES(7,'afe04ffee99b81b340afd396c5422d28','1-3d9b357cdfed7cc7a2ef-00305518ff77bdee4fd7','calibration','followups.hedged(inner=baselines.hart(grid=3))','baselines.bernoulli(mean=0.25)','blind',NULL,16,NULL,0,2);
INSERT INTO "matches" VALUES(8,'524d0527283b480e66dc1b8f01330f62','1-9646682f99c09c4c923f-00305518ff77bdee4fd7','calibration','clumsy.clumsy','baselines.bernoulli(mean=0.25)','blind',NULL,16,NULL,0,1);
INSERT INTO "matches" VALUES(9,'e220b9d69929304f52b04e7e4fc05de9','1-9646682f99c09c4c923f-00305518ff77bdee4fd7','calibration','clumsy.clumsy','baselines.bernoulli(mean=0.25)','blind',NULL,16,NULL,0,2);
CREATE TABLE metrics (
    match_id INTEGER NOT NULL REFERENCES results (match_id),
    name TEXT NOT NULL,
    value FLOAT,
    fingerprint TEXT NOT NULL,
    PRIMARY KEY (match_id, name)
) WITHOUT ROWID;
INSERT INTO "metrics" VALUES(1,'bias_term',0.5,'1');
INSERT INTO "metrics" VALUES(1,'brier',0.25,'1');
INSERT INTO "metrics" VALUES(1,'brier_calibration',0.0,'1');
INSERT INTO "metrics" VALUES(1,'brier_refinement',0.25,'1');
INSERT INTO "metrics" VALUES(1,'calibration_error',0.0,'1');
INSERT INTO "metrics" VALUES(1,'l2_calibration_error',0.0,'1');
INSERT INTO "metrics" VALUES(1,'smooth_calibration_error',0.0,'1');
INSERT INTO "metrics" VALUES(1,'v_calibration',0.0,'1');
INSERT INTO "metrics" VALUES(1,'variance_term',0.5,'1');
INSERT INTO "metrics" VALUES(3,'bias_term',1.4,'1');
INSERT INTO "metrics" VALUES(3,'brier',1.66666666666666657414e-01,'1');
INSERT INTO "metrics" VALUES(3,'brier_calibration',8.33333333333333287074e-02,'1');
INSERT INTO "metrics" VALUES(3,'brier_refinement',8.33333333333333287074e-02,'1');
INSERT INTO "metrics" VALUES(3,'calibration_error',1.4,'1');
INSERT INTO "metrics" VALUES(3,'l2_calibration_error',4.99999999999999944488e-01,'1');
INSERT INTO "metrics" VALUES(3,'smooth_calibration_error',0.18,'1');
INSERT INTO "metrics" VALUES(3,'v_calibration',1.99999999999999289457e-01,'1');
INSERT INTO "metrics" VALUES(3,'variance_term',0.0,'1');
INSERT INTO "metrics" VALUES(4,'bias_term',0.0,'1');
INSERT INTO "metrics" VALUES(4,'brier',0.15625,'1');
INSERT INTO "metrics" VALUES(4,'brier_calibration',0.00390625,'1');
INSERT INTO "metrics" VALUES(4,'brier_refinement',0.15234375,'1');
INSERT INTO "metrics" VALUES(4,'calibration_error',1.0,'1');
INSERT INTO "metrics" VALUES(4,'l2_calibration_error',0.0625,'1');
INSERT INTO "metrics" VALUES(4,'smooth_calibration_error',1.0,'1');
INSERT INTO "metrics" VALUES(4,'v_calibration',2.0,'1');
INSERT INTO "metrics" VALUES(4,'variance_term',1.0,'1');
INSERT INTO "metrics" VALUES(5,'bias_term',0.0,'1');
INSERT INTO "metrics" VALUES(5,'brier',0.125,'1');
INSERT INTO "metrics" VALUES(5,'brier_calibration',0.015625,'1');
INSERT INTO "metrics" VALUES(5,'brier_refinement',0.109375,'1');
INSERT INTO "metrics" VALUES(5,'calibration_error',2.0,'1');
INSERT INTO "metrics" VALUES(5,'l2_calibration_error',0.25,'1');
INSERT INTO "metrics" VALUES(5,'smooth_calibration_error',2.0,'1');
INSERT INTO "metrics" VALUES(5,'v_calibration',4.0,'1');
INSERT INTO "metrics" VALUES(5,'variance_term',2.0,'1');
INSERT INTO "metrics" VALUES(6,'bias_term',3.33333333333333303727e+00,'1');
INSERT INTO "metrics" VALUES(6,'brier',0.25,'1');
INSERT INTO "metrics" VALUES(6,'brier_calibration',1.04166666666666657414e-01,'1');
INSERT INTO "metrics" VALUES(6,'brier_refinement',1.45833333333333342585e-01,'1');
INSERT INTO "metrics" VALUES(6,'calibration_error',3.33333333333333303727e+00,'1');
INSERT INTO "metrics" VALUES(6,'l2_calibration_error',1.66666666666666651863e+00,'1');
INSERT INTO "metrics" VALUES(6,'smooth_calibration_error',1.77777777777777745704e+00,'1');
INSERT INTO "metrics" VALUES(6,'v_calibration',2.6666666666666678509e+00,'1');
INSERT INTO "metrics" VALUES(6,'variance_term',1.0,'1');
INSERT INTO "metrics" VALUES(7,'bias_term',3.66666666666666651863e+00,'1');
INSERT INTO "metrics" VALUES(7,'brier',2.15277777777777790113e-01,'1');
INSERT INTO "metrics" VALUES(7,'brier_calibration',1.08506944444444447528e-01,'1');
INSERT INTO "metrics" VALUES(7,'brier_refinement',1.06770833333333342585e-01,'1');
INSERT INTO "metrics" VALUES(7,'calibration_error',3.66666666666666651863e+00,'1');
INSERT INTO "metrics" VALUES(7,'l2_calibration_error',1.73611111111111116045e+00,'1');
INSERT INTO "metrics" VALUES(7,'smooth_calibration_error',1.99999999999999977795e+00,'1');
INSERT INTO "metrics" VALUES(7,'v_calibration',3.33333333333333303727e+00,'1');
INSERT INTO "metrics" VALUES(7,'variance_term',2.0,'1');
CREATE TABLE results (
    match_id INTEGER NOT NULL PRIMARY KEY REFERENCES matches (match_id),
    run_id INTEGER NOT NULL REFERENCES runs (run_id),
    status TEXT NOT NULL,
    at_fault TEXT,
    calibration_error FLOAT,
    brier FLOAT,
    preserved INTEGER,
    rounds_played INTEGER NOT NULL,
    distinct_predictions INTEGER,
    has_transcript BOOLEAN NOT NULL,
    has_buckets BOOLEAN NOT NULL,
    engine TEXT,
    seconds FLOAT,
    failure_round INTEGER,
    message TEXT,
    traceback TEXT
);
INSERT INTO "results" VALUES(1,1,'ok',NULL,0.0,0.25,NULL,16,1,1,1,'python',1.44698799999787297565e-03,NULL,NULL,NULL);
INSERT INTO "results" VALUES(2,2,'ok',NULL,NULL,NULL,2,9,NULL,1,0,'python',1.07521200004612182965e-03,NULL,NULL,NULL);
INSERT INTO "results" VALUES(3,3,'ok',NULL,1.4,1.66666666666666657414e-01,NULL,6,5,1,1,'python',1.53247799994460365269e-03,NULL,NULL,NULL);
INSERT INTO "results" VALUES(4,4,'ok',NULL,1.0,0.15625,NULL,16,1,1,1,'python',3.30118900001252768561e-03,NULL,NULL,NULL);
INSERT INTO "results" VALUES(5,4,'ok',NULL,2.0,0.125,NULL,16,1,1,1,'python',7.63149000022167456336e-04,NULL,NULL,NULL);
INSERT INTO "results" VALUES(6,4,'ok',NULL,3.33333333333333303727e+00,0.25,NULL,16,4,1,1,'python',9.18619000003673136234e-04,NULL,NULL,NULL);
INSERT INTO "results" VALUES(7,4,'ok',NULL,3.66666666666666651863e+00,2.15277777777777790113e-01,NULL,16,4,1,1,'python',5.31112099997699260711e-03,NULL,NULL,NULL);
INSERT INTO "results" VALUES(8,4,'forfeit','forecaster',NULL,NULL,NULL,0,NULL,1,0,'python',1.55024200000752898631e-03,1,'IllegalMoveError: expected a number in [0, 1], got 2.0','Traceback (most recent call last):
  File "arena/_running/match.py", line 102, in play
    self._play_calibration(strategies, players, fixture, engine, consume, outcome)
  File "arena/_running/match.py", line 174, in _play_calibration
    referee_calibration(
  File "arena/_games/calibration.py", line 112, in referee_calibration
    play_block(prediction_draws, outcome_draws)
  File "arena/_games/calibration.py", line 89, in play_block
    loop(forecaster, adversary, *views, prediction_draws.data, outcome_draws.data)
  File "arena/_games/calibration.py", line 61, in play_rounds
    forecast = plain_forecast(forecaster.predict())
               ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
  File "arena/_games/forecasts.py", line 37, in plain_forecast
    return checked_probability(forecast)
           ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
  File "arena/_games/forecasts.py", line 80, in checked_probability
    raise IllegalMoveError("expected a number in [0, 1], got", value)
arena.exceptions.IllegalMoveError: expected a number in [0, 1], got 2.0
');
INSERT INTO "results" VALUES(9,4,'forfeit','forecaster',NULL,NULL,NULL,0,NULL,1,0,'python',1.21481399992262595333e-03,1,'IllegalMoveError: expected a number in [0, 1], got 2.0','Traceback (most recent call last):
  File "arena/_running/match.py", line 102, in play
    self._play_calibration(strategies, players, fixture, engine, consume, outcome)
  File "arena/_running/match.py", line 174, in _play_calibration
    referee_calibration(
  File "arena/_games/calibration.py", line 112, in referee_calibration
    play_block(prediction_draws, outcome_draws)
  File "arena/_games/calibration.py", line 89, in play_block
    loop(forecaster, adversary, *views, prediction_draws.data, outcome_draws.data)
  File "arena/_games/calibration.py", line 61, in play_rounds
    forecast = plain_forecast(forecaster.predict())
               ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
  File "arena/_games/forecasts.py", line 37, in plain_forecast
    return checked_probability(forecast)
           ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
  File "arena/_games/forecasts.py", line 80, in checked_probability
    raise IllegalMoveError("expected a number in [0, 1], got", value)
arena.exceptions.IllegalMoveError: expected a number in [0, 1], got 2.0
');
CREATE TABLE runs (
    run_id INTEGER NOT NULL PRIMARY KEY,
    tournament TEXT NOT NULL,
    game TEXT NOT NULL,
    definition TEXT NOT NULL,
    versions TEXT NOT NULL,
    digest TEXT NOT NULL,
    started_at TEXT NOT NULL,
    finished_at TEXT
);
INSERT INTO "runs" VALUES(1,'cup','calibration','horizons = [16]
repetitions = 1
forecasters = ["constant"]
adversaries = ["ramp"]
','{"python": "3.11.7", "referee": "1", "calibration-arena": "0.1.0", "numba": "0.68.1", "numpy": "2.4.6"}','eb9b0bd79cc256b0f42eea7aa7cef7496244a21d133aaa201b1599d9e3963e9b','2026-12-22T04:19:42.231135+00:00','2026-12-22T04:19:42.458024+00:00');
INSERT INTO "runs" VALUES(2,'board','signs','boards = [[7, 9]]
pointers = ["random"]
labelers = ["greedy"]
','{"python": "3.11.7", "referee": "1", "calibration-arena": "0.1.0", "numba": "0.68.1", "numpy": "2.4.6"}','8ddf2f954774f454ab9744c9c50ece974543561e9589c78c721bf7ed9a9dceb3','2026-12-22T04:19:46.090956+00:00','2026-12-22T04:19:46.282199+00:00');
INSERT INTO "runs" VALUES(3,'rain','calibration','horizons = [6]
forecasters = ["recorded"]
adversaries = ["replay"]

[records.rain]
file = "rain.csv"
outcome = "rain"
forecasts = ["p"]
','{"python": "3.11.7", "referee": "1", "calibration-arena": "0.1.0", "numba": "0.68.1", "numpy": "2.4.6"}','e909b6848aa822d9e2e2715c17859b66d4a7bc94e4193e6b644660df65e81104','2026-12-22T04:19:50.199439+00:00','2026-12-22T04:19:50.401968+00:00');
INSERT INTO "runs" VALUES(4,'cup','calibration','horizons = [16]
repetitions = 2
plugins = ["clumsy.py"]
forecasters = [{ use = "hart(grid=4)", label = "coarse" }, "hedged(hart(grid=3))", "clumsy"]
adversaries = ["bernoulli(mean=0.25)"]
','{"python": "3.11.7", "referee": "1", "calibration-arena": "0.1.0", "numba": "0.68.1", "numpy": "2.4.6", "/data/clumsy.py": "b887b6d09d48"}','9d143846f6191d9618a70e927917a006fc944f40e09db4724437510560104085','2026-12-22T04:19:53.887135+00:00','2026-12-22T04:19:54.110134+00:00');
CREATE INDEX ix_runs_tournament ON runs (tournament);
CREATE INDEX ix_entries_match_id ON entries (match_id);
CREATE VIEW tournaments AS
    SELECT tournament, run_id, game, definition, versions, started_at, finished_at
    FROM runs
    WHERE run_id IN (SELECT max(run_id) FROM runs GROUP BY tournament);
CREATE VIEW calibration_results AS
    SELECT e.match_id, t.tournament, e.first_label AS forecaster, e.second_label AS adversary,
        m.division, m.rounds AS horizon, m.seed, m.repetition, r.status, r.at_fault,
        r.calibration_error, r.brier, r.rounds_played, r.has_buckets, r.message
    FROM tournaments AS t
    JOIN entries AS e ON e.run_id = t.run_id
    JOIN matches AS m ON m.match_id = e.match_id
    JOIN results AS r ON r.match_id = e.match_id
    WHERE t.game = 'calibration';
CREATE VIEW sign_results AS
    SELECT e.match_id, t.tournament, e.first_label AS pointer, e.second_label AS labeler,
        m.cells, m.rounds, m.reuse, m.seed, m.repetition, r.status, r.at_fault,
        r.preserved, r.rounds_played, r.message
    FROM tournaments AS t
    JOIN entries AS e ON e.run_id = t.run_id
    JOIN matches AS m ON m.match_id = e.match_id
    JOIN results AS r ON r.match_id = e.match_id
    WHERE t.game = 'signs';
COMMIT;
