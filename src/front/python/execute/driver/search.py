"""The search as a whole: which histories are tried, in what order, and when it stops."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterable

from .client import Client
from .episodes import Episodes
from .explain import Explanation, explain
from .history import History, Role
from .lab import OutOfTimeError, SpentError
from .orders import Orders
from .request import Request
from .witness import Judge, Witness

# How many disagreements of one stage may turn out to be no witness, and how many of those noise.
FALSE_LEADS = 6
FALSE_LEADS_PER_SIBLING = 2
CONFIRMATIONS = 3
# A backstop for slow functions: a stage of quick ones ends by its count of histories, far earlier.
STAGE_CPU_SECONDS = 2.0


class Search:
    def __init__(self, client: Client, request: Request) -> None:
        self._client = client
        self._judge = Judge(client, request)
        self._orders = Orders(client)
        self._episodes = Episodes(client, request)
        self._confirmations = 0
        self._fallback: tuple[Witness, Explanation] | None = None

    def run(self) -> tuple[Witness, Explanation] | None:
        orders, episodes = self._orders, self._episodes
        stages = [
            orders.short_suspects(),
            episodes.suggested(),
            episodes.mutated_results(),
            episodes.with_siblings(),
            episodes.mutated_arguments(),
            episodes.with_changed_objects(),
            episodes.overflows(),
            orders.long_suspects(),
        ]
        try:
            for stage in stages:
                with contextlib.suppress(SpentError), self._client.lab.allowing(STAGE_CPU_SECONDS):
                    if found := self._first_witness(stage):
                        return found
        except OutOfTimeError:
            if self._fallback is None:
                raise
        return self._fallback

    def _first_witness(self, suspects: Iterable[History]) -> tuple[Witness, Explanation] | None:
        self._confirmations = 0
        # Counted by the siblings involved: a proper setter always looks like a lead.
        false_leads: dict[frozenset[tuple[str, bool]], int] = {}
        for history in suspects:
            others = (s.text for s in history if s.extra and s.role in (Role.SIBLING, Role.READ))
            repeated = {step.text for step in history if not step.extra}
            kind = frozenset((re.split(r"[(=\[]", text)[0], text in repeated) for text in others)
            if false_leads.get(kind, 0) >= (FALSE_LEADS_PER_SIBLING if kind else FALSE_LEADS):
                continue
            if not self._judge.disagreement(history):
                continue
            false_leads[kind] = false_leads.get(kind, 0) + 1
            with self._client.lab.allowing(2 * STAGE_CPU_SECONDS):
                if found := self._confirmed(history):
                    return found
        return None

    def _confirmed(self, history: History) -> tuple[Witness, Explanation] | None:
        witness = self._judge.shrunk(history)
        if witness is None or self._confirmations >= CONFIRMATIONS:
            return None
        # An argument of a type that the author never meant is a poor witness: look for a better.
        far_fetched = self._client.guesses and _shows_a_type_error(witness)
        if far_fetched and self._fallback:
            return None
        self._confirmations += 1
        tidy = self._judge.tidied(witness)
        if not self._judge.is_confirmed(tidy):
            return None
        self._fallback = tidy, explain(witness, self._client, self._judge)
        return None if far_fetched else self._fallback


def _shows_a_type_error(witness: Witness) -> bool:
    outcomes = [*witness.outcomes, witness.shorter_outcome]
    return any(each.text in ("raises TypeError", "raises AttributeError") for each in outcomes)
