"""Names the kind of fault that a witness shows."""

from __future__ import annotations

import ast
from typing import NamedTuple

from . import domains
from .client import Call, Client
from .history import Role, Step
from .witness import Judge, Witness


class Explanation(NamedTuple):
    code: str
    message: str
    help: str


def explain(witness: Witness, client: Client, judge: Judge) -> Explanation:
    *steps, last = witness.history
    extras = [step for step in steps if step.extra]
    exhausted = witness.outcomes[-1].text == "[]" and client.shape.forced != "{}"
    if any(step.role is Role.MUTATION for step in extras) or exhausted:
        return Explanation(
            "shared-result",
            "callers are handed the cached object itself, so what one does to it the next one sees",
            "return a copy, or cache an immutable value such as a tuple",
        )
    for step in extras:
        if step.role is not Role.TARGET:
            return Explanation(
                "other-procedure-writes",
                f"`{step.text}` changes the cache that this result comes from",
                "let it work on a copy, or give it a cache of its own",
            )
    for step in steps[steps.index(extras[0]) :] if extras else []:
        if step.role is Role.SIBLING:
            return _stale(step)
    for step, outcome in zip(steps, witness.outcomes):
        if step.extra and outcome.raised:
            return Explanation(
                "half-updated-on-error",
                f"`{step.text}` {outcome.text} and leaves the cache half updated",
                "compute the value first, and store it and its key only afterwards",
            )
    if len(extras) == 1 and extras[0].text != last.text and not extras[0].text.startswith("for "):
        confused = _confused_keys(witness, extras[0], client, judge)
        if confused:
            return confused
    return Explanation(
        "depends-on-history",
        "the outcome depends on which calls came before",
        "make a hit give exactly what a miss would compute",
    )


def _stale(setter: Step) -> Explanation:
    statement = ast.parse(setter.text).body[0]
    if isinstance(statement, ast.Assign) and isinstance(statement.targets[0], ast.Name):
        return Explanation(
            "stale-after-setter",
            f"after `{setter.text}`, a value that was cached earlier is still used",
            "start the cache empty wherever what it was computed from changes",
        )
    return Explanation(
        "stale-after-setter",
        f"the cached value is stale after `{setter.text}`",
        "clear the cache there, or make what it changes part of the key",
    )


def _confused_keys(
    witness: Witness, earlier: Step, client: Client, judge: Judge
) -> Explanation | None:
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
        return Explanation(
            "key-omits-argument",
            "the result depends on the object or class that it is called on, the key does not",
            "keep one cache for each, or put what tells them apart in the key",
        )
    name = first and second and _omitted(first, second, setup, client)
    if name and (mutual or len(client.target.parameters) > 1):
        return Explanation(
            "key-omits-argument",
            f"the result depends on `{name}`, the key does not",
            f"add `{name}` to the key",
        )
    if not mutual:
        return None
    return Explanation(
        "key-loses-information",
        f"`{earlier.text}` and `{last.text}` share a key but not a result",
        "key on the arguments themselves, with their types if 1, 1.0 and True must differ",
    )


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
