"""Finds out by further runs how two calls came to share an entry."""

from __future__ import annotations

from . import domains
from .client import Call, Client
from .history import Role, Step
from .witness import Judge, Witness

# As `Cause` in front/search/cause.rs reads it.
Confusion = dict[str, str]


def confusion(witness: Witness, tidy: Witness, client: Client, judge: Judge) -> Confusion | None:
    """`tidy` is the same witness, with the names that it is shown with."""
    *steps, last = witness.history
    extras = [index for index, step in enumerate(steps) if step.extra]
    if len(extras) != 1:
        return None
    earlier = steps[extras[0]]
    is_loop = earlier.text.startswith("for ") or any(s.role is Role.FREEING for s in steps)
    if earlier.role is not Role.TARGET or earlier.text == last.text or is_loop:
        return None
    shown = {"earlier": tidy.history[extras[0]].text, "last": tidy.history[-1].text}
    found = _confused_keys(witness, earlier, client, judge)
    return found and {**found, **shown}


def _confused_keys(
    witness: Witness, earlier: Step, client: Client, judge: Judge
) -> Confusion | None:
    """Two calls share an entry if each spoils the other."""
    *steps, last = witness.history
    setup = [step for step in steps if not step.extra]
    swapped = [*setup, last._replace(extra=True), earlier._replace(view=last.view)]
    mutual = judge.disagreement(swapped)
    if not mutual and not witness.shorter_outcome.raised:
        return None
    first, second = client.calls.get(earlier.text), client.calls.get(last.text)
    if (
        first
        and second
        and first.arguments == second.arguments
        and first.receiver != second.receiver
    ):
        return {"kind": "omits-receiver"}
    name = first and second and _omitted(first, second, setup, client)
    if name and (mutual or len(client.target.parameters) > 1):
        return {"kind": "omits-parameter", "name": name}
    if not mutual:
        return None
    return {"kind": "confuses-keys"}


def _omitted(first: Call, second: Call, setup: list[Step], client: Client) -> str | None:
    """The one parameter in which the calls differ, if every value of it hits the same entry."""
    pairs = enumerate(zip(first.arguments, second.arguments))
    differing = [index for index, (ours, theirs) in pairs if ours != theirs]
    if len(differing) != 1:
        return None
    [index] = differing
    rows = (domains.replaced(second.arguments, index, v) for v in client.domain.choices[index][:9])
    texts = [
        client.text(call) for call in [first, *(second._replace(arguments=row) for row in rows)]
    ]
    outcomes = client.lab.run([*(step.text for step in setup), *texts]).outcomes[len(setup) :]
    returned = {outcome for outcome in outcomes if not outcome.raised}
    all_hit = len(returned) == 1 and len(outcomes) == len(texts)
    return client.target.parameters[index].name if all_hit else None
