"""A study as it stands in its folder: every verdict, and what is missing or damaged."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace

from shopproof.compare.imported.results import described
from shopproof.compare.judging.claims import INFEASIBLE, proved_level, unverified
from shopproof.compare.judging.results import Finding, Verdict
from shopproof.compare.judging.verdict import judge
from shopproof.compare.study.environment import Environment
from shopproof.compare.study.files import content_name
from shopproof.compare.study.folder import Damaged, Folder, Saved, certificate_file
from shopproof.compare.study.manifest import Manifest, Slot
from shopproof.core import Instance

NOT_VERIFIED = (
    "Not verified: nothing that the runs record as a proof was checked (--no-verify), "
    "so their bounds count only as claims."
)


@dataclass(frozen=True)
class Study:
    """`certificates` names, per instance, the file behind its proved bound."""

    name: str
    manifest: Manifest
    verdicts: tuple[Verdict, ...]
    certificates: Mapping[str, str]
    environments: tuple[tuple[Environment, int], ...]  # each with its number of runs
    damage: tuple[str, ...]
    verified: bool = True

    @property
    def findings(self) -> tuple[Finding, ...]:
        return tuple(finding for verdict in self.verdicts for finding in verdict.findings)

    @property
    def notes(self) -> tuple[str, ...]:
        return described(self.verdicts, self.manifest.imports)

    @property
    def missing(self) -> int:
        planned = sum(len(seeds) for row in self.manifest.plan.values() for seeds in row.values())
        return planned - sum(len(verdict.runs) for verdict in self.verdicts)


def read_study(
    folder: Folder,
    verify: bool,
    saved: Mapping[Slot, Saved] | None = None,
    judged: Iterable[Verdict] = (),
) -> Study:
    """With `verify` each run's own certificate is checked; without, its bound is only a claim.

    `saved` and `judged` spare rereading, and must have passed the checker already.
    """
    reader = _Reader(folder, verify, dict(saved or {}))
    known = {verdict.instance.name: verdict for verdict in judged}
    verdicts = []
    for name in folder.manifest.instances:
        with reader.noting_damage():
            verdicts.append(reader.verdict(name, known.get(name)))
    environments = []
    made_here = (each for each in reader.saved.values() if not each.run.is_imported)
    for place, count in Counter(each.environment for each in made_here).items():
        with reader.noting_damage():
            environments.append((folder.load_environment(place), count))
    files = {
        verdict.instance.name: certificate_file(content_name(verdict.instance.name, certificate))
        for verdict in verdicts
        if (certificate := verdict.certificate)
    }
    return Study(
        folder.path.resolve().name,
        folder.manifest,
        tuple(verdicts),
        reader.unchecked_files | files,
        tuple(environments),
        tuple(dict.fromkeys(reader.damage)),
        verify,
    )


def read_instances(folder: Folder) -> list[Instance]:
    folder.read_manifest()
    return list(map(folder.load_instance, folder.manifest.instances))


def with_certificate(folder: Folder, verdict: Verdict, saved: Mapping[Slot, Saved]) -> Verdict:
    """Saved runs leave their certificates on the disk; the verdict gets its strongest."""
    if verdict.certificate is None:
        level = INFEASIBLE if verdict.proved_bound is None else verdict.proved_bound
        for run in verdict.runs:
            found = saved.get(Slot(verdict.instance.name, run.solver, run.seed))
            if found and found.certificate and proved_level(run) == level:
                return replace(verdict, certificate=folder.load_certificate(found.certificate))
    return verdict


class _Reader:
    def __init__(self, folder: Folder, verify: bool, saved: dict[Slot, Saved]) -> None:
        self._folder, self._verify = folder, verify
        self.saved = saved
        self.damage: list[str] = []
        self.unchecked_files: dict[str, str] = {}  # per instance, the strongest on record

    @contextmanager
    def noting_damage(self) -> Iterator[None]:
        try:
            yield
        except Damaged as damage:
            self.damage.append(f"{damage.source} {damage.cause}")

    def verdict(self, name: str, known: Verdict | None) -> Verdict:
        folder, slots = self._folder, list(self._folder.manifest.slots(name))
        if known and len(known.runs) == len(slots):
            return known
        instance = known.instance if known else folder.load_instance(name)
        for slot in slots:
            with self.noting_damage():
                if slot not in self.saved and (found := folder.load_run(slot, instance)):
                    if self._verify:
                        folder.verify_proof(instance, found)
                    self.saved[slot] = found
        references = []
        with self.noting_damage():
            references = folder.load_references(name)
        with self.noting_damage():
            references += folder.load_search(instance)
        saved = [self.saved[slot] for slot in slots if slot in self.saved]
        runs = [each.run if self._verify else unverified(each.run) for each in saved]
        if saved and not self._verify:
            strongest = max(saved, key=lambda each: proved_level(each.run))
            if strongest.certificate:
                self.unchecked_files[name] = certificate_file(strongest.certificate)
        return with_certificate(folder, judge(instance, runs, references), self.saved)
