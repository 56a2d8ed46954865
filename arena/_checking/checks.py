"""The checks that every strategy should pass, and the advice that each gives."""

import os
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from arena._checking import probes
from arena._checking.metrics import MetricProbe
from arena._checking.probes import Probe, Seen
from arena._checking.subjects import find_subjects
from arena._entrants.entrant import Entrant
from arena._entrants.fingerprint import Fingerprinter
from arena._entrants.signatures import doubt_about_division
from arena._games.roles import CALIBRATION, FORECASTER
from arena._limits import MAX_LOADING_SECONDS
from arena._results.row import Row
from arena._running.cargo import pack
from arena._running.loading import faults_on_loading
from arena._running.measuring import Metric
from arena._running.messages import Fault
from arena._running.pool import Pool

PASSED, FAILED, WARNING, SKIPPED = "passed", "failed", "warning", "skipped"
ADVICE = {
    "legal_moves": "Mend that; or, if it is a size that cannot be played, refuse it in the "
    "constructor with arena.exceptions.ParameterError.",
    "same_seed": "Give the constructor an argument `rng`, and take all randomness from it: none "
    "from global generators, the clock, or the order of a set of strings.",
    "no_leak": "Keep state in the object and create it in the constructor, not in the class, a "
    "global or a default argument (with attrs, use factory=).",
    "predict_commits_nothing": "Change state only in observe. To randomise, return an arena.Mix "
    "and let the referee draw.",
    "engines_agree": "Change that code, or remove @arena.compiled. Compiled integers have 64 bits, "
    "and a field keeps the type that it starts with.",
    "float_noise": "They fall in different buckets, which raises the error. Compute a grid point "
    "in one way, such as round(value * k) / k.",
    "division": "If that is meant, name the argument mean (in choose, mix). If not, drop it, and "
    "count rounds or keep the history in observe.",
    "gives_numbers": "It must give a number, or math.inf, for any buckets.",
    "same_value": "Compute it from the buckets alone, and seed any sampling.",
}
_SIGNATURES = (
    " The methods are predict(self) or predict(self, mean), choose(self) or choose(self, mix), "
    "observe(self, prediction, outcome), point(self, board) and label(self, board, cell)."
)
_Finding = tuple[str, str, str]  # the check, its result and the detail
_Experiment = Callable[[Probe, Any], Seen]


def check(
    strategy: Any = None,
    *,
    role: str | None = None,
    plugins: Iterable[str | os.PathLike[str]] = (),
    timeout: float = 60,
    workers: int | None = None,
) -> list[Row]:
    """A row for each strategy and check that applies, as `arena check --json` gives them.

    `strategy` is a class, an entrant, a metric, a loose file, a folder of them or a plugin's name;
    without one, all installed.
    """
    vet = partial(faults_on_loading, workers=workers, seconds=min(timeout, MAX_LOADING_SECONDS))
    subjects = find_subjects(strategy, role, map(Path, plugins), vet)
    entrants = [subject.it for subject in subjects if isinstance(subject.it, Entrant)]
    metrics = [subject.it for subject in subjects if isinstance(subject.it, Metric)]
    with Pool(pack(entrants, metrics, Fingerprinter()), workers) as pool:
        seen = _Laboratory(pool, entrants, timeout).observe()
        tasks = [MetricProbe(place, timeout, place) for place in range(len(metrics))]
        measured = {done.key: done.value for done in pool.results([[[task]] for task in tasks])}
    rows = []
    for label, kind, it in subjects:
        if isinstance(it, Entrant):
            findings = [*_findings(seen[entrants.index(it)]), *_division_findings(it)]
        elif isinstance(it, Metric):
            findings = _metric_findings(measured[metrics.index(it)])
        else:
            needs_more = "Name it with its parameters" in it
            findings = [("legal_moves" if kind else "loads", SKIPPED if needs_more else FAILED, it)]
        rows += [
            Row(entrant=label, role=kind, check=name, result=result, detail=detail)
            for name, result, detail in findings
        ]
    return rows


class _Laboratory:
    def __init__(self, pool: Pool, entrants: list[Entrant], timeout: float) -> None:
        self._pool, self._entrants, self._timeout = pool, entrants, timeout
        self._seen: list[dict[str, Seen]] = [{} for _ in entrants]

    def observe(self) -> list[dict[str, Seen]]:
        """The edges come first, so that a strategy that hangs does so only once."""
        edges: dict[str, _Experiment] = {"edges": probes.play_the_edges}
        self._run([(place, edges) for place in range(len(self._seen))])
        jobs: list[tuple[int, dict[str, _Experiment]]] = []
        for place, entrant in enumerate(self._entrants):
            if not self._seen[place]["edges"].problem:
                jobs += [(place, _experiments(entrant)), (place, {"again": probes.play_first})]
        self._run(jobs)
        return self._seen

    def _run(self, plans: list[tuple[int, dict[str, _Experiment]]]) -> None:
        """Each plan starts in a fresh process."""
        owners: list[tuple[int, str]] = []
        jobs: list[list[Probe]] = []
        for place, experiments in plans:
            entrant, size = self._entrants[place], self._seen[place].get("edges", Seen()).size
            jobs.append([])
            for name, experiment in experiments.items():
                subject = place, entrant.role, bool(entrant.changed), size
                fresh = not jobs[-1]
                jobs[-1].append(
                    Probe(len(owners), self._timeout, experiment, *subject, fresh=fresh)
                )
                owners.append((place, name))
        for key, value, _ in self._pool.results([[job] for job in jobs]):
            if isinstance(value, Fault):
                value = Seen(f"It hangs or crashes near round {value.round}: {value.message}.")
            self._seen[owners[key][0]][owners[key][1]] = value


def _experiments(entrant: Entrant) -> dict[str, _Experiment]:
    experiments: dict[str, _Experiment] = {"first": probes.play_first}
    if entrant.role == FORECASTER and entrant.informed:
        experiments["predict_commits_nothing"] = probes.play_pestered
    if entrant.role in CALIBRATION.roles and entrant.unmarked_class is None:
        experiments["engines_agree"] = probes.play_compiled
    if entrant.role == FORECASTER:
        experiments["float_noise"] = probes.look_for_noise
    return experiments


def _finding(name: str, problem: str, severity: str = FAILED) -> _Finding:
    return (name, severity, f"{problem} {ADVICE[name]}") if problem else (name, PASSED, "")


def _metric_findings(problems: dict[str, str] | Fault) -> list[_Finding]:
    if isinstance(problems, Fault):
        problems = {"gives_numbers": f"It hangs or crashes: {problems.message}."}
    return [_finding(name, problem) for name, problem in problems.items()]


def _division_findings(entrant: Entrant) -> Iterator[_Finding]:
    if doubt := doubt_about_division(entrant.cls, entrant.role):
        yield _finding("division", doubt.text, FAILED if doubt.grave else WARNING)


def _findings(seen: dict[str, Seen]) -> Iterator[_Finding]:
    illegal = seen["edges"].problem
    yield _finding("legal_moves", illegal + _SIGNATURES * ("positional argument" in illegal))
    if illegal:
        return
    comparisons = {
        "same_seed": ("again", "With the same seed it played differently in two processes."),
        "no_leak": ("edges", "It played differently after other matches in the same process."),
        "predict_commits_nothing": ("", "It played differently when asked several times a round."),
        "engines_agree": ("", "It played differently in the two engines."),
    }
    unsteady = None  # once its play varies by itself, comparing transcripts shows nothing more
    for name, (source, difference) in comparisons.items():
        if (other := seen.get(source or name)) is None:
            continue
        problem = other.problem or difference * (other.digests != seen["first"].digests)
        yield (
            (name, SKIPPED, f"It needs {unsteady} to pass.")
            if unsteady
            else _finding(name, problem)
        )
        unsteady = unsteady or (name if source and problem else None)
    if "float_noise" in seen:
        yield _finding("float_noise", seen["float_noise"].problem, WARNING)
