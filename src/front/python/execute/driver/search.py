"""The search as a whole: which histories are tried, in what order, and when it stops."""

from __future__ import annotations

import contextlib
import math
import re
from collections.abc import Iterable, Iterator
from types import ModuleType
from typing import NamedTuple

from . import reach
from .addresses import reused_addresses
from .client import REACHED_FUNCTIONS, Client
from .decorating import decorated_subjects
from .episodes import Episodes
from .explorer import Explorer
from .history import History, Role
from .keys import Confusion, confusion
from .lab import Lab, SpentError
from .orders import Orders
from .request import Request
from .subjects import CannotCallError, direct_subjects, find_target
from .surroundings import changed_surroundings
from .witness import Judge, Witness

# How many disagreements of one stage may turn out to be no witness, and how many of those noise.
FALSE_LEADS = 6
FALSE_LEADS_PER_SIBLING = 2
CONFIRMATIONS = 3
# A backstop for slow functions: a stage of quick ones ends by its count of histories, far earlier.
STAGE_CPU_SECONDS = 2.0
# Of the time left, so that a slow stage on a busy machine leaves some for the others.
STAGE_SHARE = 0.5


class Finding(NamedTuple):
    witness: Witness
    confusion: Confusion | None
    # An earlier call used up the iterator that the last one returns.
    is_exhausted: bool
    # It needs a client to edit a shared result.
    is_harmless: bool
    # It needs an argument of a type that the author may never have meant.
    is_far_fetched: bool

    @property
    def flaws(self) -> tuple[bool, bool]:
        return self.is_far_fetched, self.is_harmless


def search(lab: Lab, module: ModuleType, request: Request) -> Finding | None:
    """The first finding with no flaw, or else the best of the others."""
    findings: list[Finding] = []
    try:
        for finding in _findings(lab, module, request, findings):
            if not any(finding.flaws):
                return finding
            findings.append(finding)
    except Exception:
        # Whatever ends the search, time included, what was confirmed stands.
        if not findings:
            raise
    return min(findings, key=lambda finding: finding.flaws, default=None)


def _findings(
    lab: Lab, module: ModuleType, request: Request, so_far: list[Finding]
) -> Iterator[Finding]:
    """Every subject has its quick stages before any has its long ones."""
    searches = []
    for client in _clients(lab, module, request):
        searches.append(_Search(client, request, so_far))
        yield from searches[-1].quick_stages()
    if not searches:
        raise CannotCallError(
            "no arguments could be made with which the call comes to an end without "
            "writing a file, opening a socket or starting a process"
        )
    for each in searches:
        yield from each.long_stages()


def _clients(lab: Lab, module: ModuleType, request: Request) -> Iterator[Client]:
    target, package = find_target(module, request), module.__name__.partition(".")[0]
    code = reach.reach(target.roots(), target.classes, package, REACHED_FUNCTIONS)
    code.entries[:0] = request.literals()
    explorer = Explorer(lab, module, request, code)
    is_decorator = False
    for subject in decorated_subjects(explorer, target):
        is_decorator = True
        yield Client(explorer, target, subject)
    if target.is_enclosing and not is_decorator:
        raise CannotCallError("it is local to another function")
    if not target.is_enclosing:
        yield from (Client(explorer, target, each) for each in direct_subjects(explorer, target))


class _Search:
    def __init__(self, client: Client, request: Request, so_far: list[Finding]) -> None:
        self._client = client
        self._so_far = so_far
        self._judge = Judge(client, request)
        self._orders = Orders(client)
        self._episodes = Episodes(client, request)
        self._confirmations = 0

    def quick_stages(self) -> Iterator[Finding]:
        # Later stages reuse addresses only by chance, which a replay might not repeat.
        yield from self._stage(reused_addresses(self._client))
        yield from self._stage(self._orders.short_suspects())
        yield from self._stage(self._episodes.suggested())
        yield from self._stage(self._orders.walks())
        yield from self._stage(self._orders.evictions())
        yield from self._stage(self._episodes.mutated_results())

    def long_stages(self) -> Iterator[Finding]:
        yield from self._stage(self._episodes.with_siblings(), 2 * STAGE_CPU_SECONDS)
        yield from self._stage(self._episodes.mutated_arguments())
        yield from self._stage(self._episodes.with_changed_objects())
        yield from self._stage(self._episodes.overflows())
        yield from self._stage(changed_surroundings(self._client))
        yield from self._stage(self._orders.long_suspects())

    def _stage(
        self, suspects: Iterable[History], seconds: float = STAGE_CPU_SECONDS
    ) -> Iterator[Finding]:
        with contextlib.suppress(SpentError), self._client.lab.allowing(seconds, STAGE_SHARE):
            yield from self._witnesses(suspects)

    def _witnesses(self, suspects: Iterable[History]) -> Iterator[Finding]:
        self._confirmations = 0
        # Counted by the siblings involved: a proper setter always looks like a lead.
        false_leads: dict[frozenset[tuple[str, bool]], int] = {}
        for history in suspects:
            if any(each.is_harmless for each in self._so_far):
                history = [step for step in history if not step.edits_result]
            others = (s.text for s in history if s.extra and s.role in (Role.SIBLING, Role.READ))
            repeated = {step.text for step in history if not step.extra}
            kind = frozenset((re.split(r"[(=\[]", text)[0], text in repeated) for text in others)
            if false_leads.get(kind, 0) >= (FALSE_LEADS_PER_SIBLING if kind else FALSE_LEADS):
                continue
            if not self._judge.disagreement(history):
                continue
            false_leads[kind] = false_leads.get(kind, 0) + 1
            if found := self._confirmed(history):
                yield found

    def _confirmed(self, history: History) -> Finding | None:
        with self._client.lab.allowing(2 * STAGE_CPU_SECONDS):
            witness = self._judge.shrunk(history)
        if witness is None or self._confirmations >= CONFIRMATIONS:
            return None
        is_far_fetched = self._client.guesses and _shows_a_type_error(witness)
        is_harmless = any(step.edits_result for step in witness.history)
        if any(each.flaws <= (is_far_fetched, is_harmless) for each in self._so_far):
            return None
        self._confirmations += 1
        # Only the deadline limits this, since so few leads come this far.
        with self._client.lab.allowing(math.inf):
            tidy = self._judge.tidied(witness)
            if not self._judge.is_confirmed(tidy):
                return None
            confused = confusion(witness, tidy, self._client, self._judge)
        is_exhausted = tidy.outcomes[-1].text == "[]" and self._client.shape.forced != "{}"
        return Finding(tidy, confused, is_exhausted, is_harmless, is_far_fetched)


def _shows_a_type_error(witness: Witness) -> bool:
    outcomes = [*witness.outcomes, witness.shorter_outcome]
    return any(each.text in ("raises TypeError", "raises AttributeError") for each in outcomes)
