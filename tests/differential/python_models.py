"""Runs the same scenarios against each real library and against obspure's model of it.

python_models.py BINARY

A scenario notes what each call gives, and whether the cached function ran. The notes must agree.
"""

import argparse
import asyncio
import copy
import functools
import importlib
import importlib.util
import inspect
import json
import subprocess
import sys
import tempfile
import types
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from importlib.machinery import ModuleSpec, SourceFileLoader
from pathlib import Path
from typing import Any

MODELS = Path(__file__).resolve().parents[2] / "src/front/python/program/models/libraries"
SCENARIOS: dict[str, Callable[[Any], Iterator[object]]] = {}
CALLS: list[tuple[tuple[object, ...], dict[str, object]]] = [
    (("a",), {}),
    (("a",), {}),
    (("a", 2), {}),
    (("a", 3), {}),
    (("a", 3.0), {}),
    (("a",), {"b": 3}),
    (("a",), {"b": 3}),
    (("c", 3), {}),
]
runs: list[object] = []


def main() -> int:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--side", choices=["real", "model"], help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.side:
        print(json.dumps(observe(options.side == "model")))
        return 0

    command = [sys.executable, "-B", __file__, str(options.binary), "--side"]
    real, model = (
        json.loads(subprocess.check_output([*command, side], text=True))
        for side in ("real", "model")
    )
    tally: Counter[str] = Counter(libraries=len(SCENARIOS), wrong=0)
    for name in SCENARIOS:
        for step, (expected, found) in enumerate(zip(real[name], model[name])):
            tally["same" if expected == found else "wrong"] += 1
            if expected != found:
                print(f"{name}, step {step}: the library gives {expected}, the model {found}")
        tally["wrong"] += len(real[name]) != len(model[name])
    print(json.dumps(dict(sorted(tally.items()))))
    return int(tally["wrong"] > 0)


def observe(uses_models: bool) -> dict[str, list[str]]:
    if uses_models:
        primitives = types.ModuleType("obspure")
        vars(primitives).update(evict=lambda entries: None, arguments=arguments, unmodelled=object)
        vars(primitives).update(call_later=lambda function: function)
        vars(primitives).update(copied=copy.deepcopy, fingerprint=repr, parameters=parameters)
        vars(primitives).update(
            is_outermost=bool, rule_out_proof=bool, read_request=bool, assume=bool
        )
        vars(primitives).update(clear_each=lambda stores: [it.clear() for it in stores])
        vars(primitives).update(without=without)
        sys.modules["obspure"] = primitives
        sys.meta_path.insert(0, ModelFinder())
    notes: dict[str, list[str]] = {}
    for name, steps in SCENARIOS.items():
        notes[name] = []
        for outcome in steps(importlib.import_module(name)):
            notes[name].append(f"{outcome!r} after {len(runs)} runs")
            runs.clear()
    return notes


class ModelFinder:
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: object = None
    ) -> ModuleSpec | None:
        file = MODELS / f"{name}.py"
        if file.is_file():
            return ModuleSpec(name, SourceFileLoader(name, str(file)), is_package=True)
        return ModuleSpec(name, None, is_package=True) if any(MODELS.glob(f"{name}.*")) else None


def arguments(
    function: Any, args: Any, kwargs: Any, ignore: Any = (), ignore_prefix: str | None = None
) -> tuple[object, ...]:
    bound = inspect.signature(function).bind(*args, **kwargs)
    bound.apply_defaults()
    return tuple(
        value
        for name, value in bound.arguments.items()
        if name not in (ignore or ()) and not (ignore_prefix and name.startswith(ignore_prefix))
    )


def without(values: Any, left_out: Any) -> object:
    if isinstance(values, dict):
        return {name: it for name, it in values.items() if name not in left_out}
    return tuple(it for position, it in enumerate(values) if position not in left_out)


def parameters(function: Any) -> str:
    given = inspect.signature(function).parameters.values()
    if any(it.default is not it.empty or it.kind > it.VAR_POSITIONAL for it in given):
        return "options"
    return "one" if [it.kind < it.VAR_POSITIONAL for it in given] == [True] else "positions"


def scenario(module: str) -> Callable[[Callable[[Any], Iterator[object]]], None]:
    return functools.partial(SCENARIOS.__setitem__, module)


def pair(a: object, b: object = 2) -> list[object]:
    runs.append(a)
    return [a, b]


def other(a: object, b: object = 2) -> list[object]:
    runs.append(a)
    return [b, a]


async def later(a: object, b: object = 2) -> list[object]:
    return pair(a, b)


def exercise(function: Any) -> Iterator[object]:
    """Ends by editing a result, which shows whether results are shared."""
    for args, kwargs in CALLS:
        yield function(*args, **kwargs)
    function("a").append("edited")
    yield function("a")


def awaited(function: Any, loop: asyncio.AbstractEventLoop) -> Any:
    return lambda *args, **kwargs: loop.run_until_complete(function(*args, **kwargs))


def exercise_store(cache: Any) -> Iterator[object]:
    value = [1]
    yield cache.get("k")
    cache.set("k", value)
    value.append(2)
    cache.get("k").append(3)
    yield cache.get("k"), cache.add("k", 4), cache.add("j", 5), cache.get("j")
    yield cache.delete("k"), cache.delete("k"), cache.get("k")
    cache.clear()
    yield cache.get("j")


@scenario("cachetools")
def _cachetools(library: Any) -> Iterator[object]:
    for key in ({}, {"key": library.keys.typedkey}, {"key": lambda a, b=2: a}):
        for cache in ({}, library.LRUCache(99), library.TTLCache(99, 99), library.FIFOCache(0)):
            function = library.cached(cache, **key)(pair)
            yield from exercise(function)
            yield library.cached(cache, **key)(other)("a"), ("a",) in cache
            function.cache_clear()
            yield function("a")

    def method(self: Any, a: object, b: object = 2) -> object:
        return pair(a, b)

    members = {"cache": library.LFUCache(99)}
    members["method"] = library.cachedmethod(lambda self: self.cache)(method)
    owner = type("Owner", (), members)
    yield from exercise(owner().method)
    yield owner().method("a")


@scenario("cachetools.func")
def _cachetools_func(library: Any) -> Iterator[object]:
    for name in ("fifo_cache", "lfu_cache", "lru_cache", "rr_cache", "ttl_cache"):
        yield from exercise(getattr(library, name)(pair))
        yield from exercise(getattr(library, name)(99, typed=True)(pair))


@scenario("async_lru")
def _async_lru(library: Any) -> Iterator[object]:
    loop = asyncio.new_event_loop()
    for options in ({}, {"typed": True, "ttl": 99}, {"key": lambda a, b=2: a}):
        function = library.alru_cache(**options)(later)
        yield from exercise(awaited(function, loop))
        yield function.cache_invalidate("a"), function.cache_contains("a")
        function.cache_clear()
        yield awaited(function, loop)("c", 3)
    loop.close()


@scenario("aiocache")
def _aiocache(library: Any) -> Iterator[object]:
    loop = asyncio.new_event_loop()
    for options in (
        {},
        {"key": "k"},
        {"noself": True},
        {"cache": library.Cache.MEMORY, "namespace": "n"},
        {"key_builder": lambda f, a, b=2: f"{a}"},
        {"skip_cache_func": lambda value: value[1] == 3},
    ):
        function = library.cached(**options)(later)
        yield from exercise(awaited(function, loop))
        yield awaited(function.cache.clear, loop)(), awaited(function, loop)("a")
    loop.close()


@scenario("propcache")
def _propcache(library: Any) -> Iterator[object]:
    def value(self: Any) -> object:
        return pair(self.a)

    for kind in (library.cached_property, library.under_cached_property):
        owner = type("Owner", (), {"value": kind(value)})()
        owner.a, owner._cache = 1, {}
        yield owner.value
        owner.a = 2
        yield owner.value, sorted(vars(owner)), dict(owner._cache)
        owner._cache.clear()
        yield owner.value


@scenario("toolz")
def _toolz(library: Any) -> Iterator[object]:
    yield from exercise(library.memoize(pair))
    cache: dict[object, object] = {}
    yield from exercise(library.memoize(cache=cache, key=lambda args, kwargs: args[0])(pair))
    yield cache
    without_defaults = library.memoize(lambda a, b: pair(a, b))
    yield without_defaults(1, b=2), without_defaults(1, b=3)
    seeded = library.memoize(lambda a: pair(a), cache={1: "one", (2,): "two"})
    yield seeded(1), seeded(2), seeded(2)


@scenario("joblib")
def _joblib(library: Any) -> Iterator[object]:
    with tempfile.TemporaryDirectory() as folder:
        memory = library.Memory(folder, verbose=0)
        for function in (memory.cache(pair), memory.cache(ignore=["b"])(other)):
            yield from exercise(function)
            yield function([1]), function([1])
            function.clear(warn=False)
            yield function("a")
        yield library.Memory(folder, verbose=0).cache(pair)("a")


@scenario("diskcache")
def _diskcache(library: Any) -> Iterator[object]:
    with tempfile.TemporaryDirectory() as folder, library.Cache(folder) as cache:
        yield from exercise_store(cache)
        for options in ({}, {"typed": True}, {"ignore": {1}}, {"ignore": {"b"}}, {"name": "n"}):
            cache.clear()
            yield from exercise(cache.memoize(**options)(pair))
            yield cache.memoize(**options)(other)("a")


@scenario("django.core.cache")
def _django(library: Any) -> Iterator[object]:
    if "obspure" not in sys.modules:
        importlib.import_module("django.conf").settings.configure()
    cache = library.cache
    yield from exercise_store(cache)
    cache.set(1, "one")
    yield cache.get("1"), cache.get(1, version=2), library.caches["default"].get(1, version=1)
    yield cache.get_or_set("k", lambda: pair(1)), cache.get_or_set("k", lambda: pair(2))
    cache.set_many({"n": 1, "none": None})
    yield cache.incr("n"), cache.get_many(["n", "none", "absent"]), "none" in cache


@scenario("flask_caching")
def _flask_caching(library: Any) -> Iterator[object]:
    flask = importlib.import_module("flask")
    app = flask.Flask("app")
    cache = library.Cache(app, config={"CACHE_TYPE": "SimpleCache"})

    def visit(view: Any, path: str, *pairs: tuple[str, str]) -> object:
        if "obspure" in sys.modules:
            flask._set_path(path)
            flask.set_query(tuple(sorted(pairs)))
            return view()
        with app.test_request_context(path, query_string="&".join(map("=".join, pairs))):
            return view()

    yield from exercise_store(cache)
    for options in ({}, {"query_string": True}, {"key_prefix": "k"}, {"key_prefix": "k%s"}):
        cache.clear()
        view = cache.cached(**options)(lambda: pair(flask.request.args.get("q")))
        one, two = ("q", "1"), ("q", "2")
        for visited in (("/a", one), ("/a", two), ("/b", two), ("/a", one, two), ("/a", two, one)):
            yield visit(view, *visited)
    for function in (cache.memoize()(pair), cache.memoize(args_to_ignore=["b"])(other)):
        yield from exercise(function)
        cache.delete_memoized(function, "a")
        yield function("a"), function("c", 3)
        cache.delete_memoized(function)
        yield function("c", 3)


def line_class(*bases: type, **members: object) -> Any:
    members["total"] = functools.cached_property(lambda self: pair(self.price, self.count))
    return type("Line", bases, {"__annotations__": {"price": int, "count": int}, **members})


@scenario("attrs")
def _attrs(library: Any) -> Iterator[object]:
    for decorator in (library.define, library.frozen(slots=False)):
        line = decorator(line_class(count=library.field(default=1)))(3)
        yield line.total, line.total, library.evolve(line, count=2).total
        yield line == type(line)(3, 1), line == type(line)(3, 2)


@scenario("pydantic")
def _pydantic(library: Any) -> Iterator[object]:
    config = library.ConfigDict(frozen=True)
    line = line_class(
        library.BaseModel, count=library.Field(default=1), model_config=config, __module__=__name__
    )(price=3)
    yield line.model_copy(update={"count": 2}).total
    yield line.total, line.total
    yield line.model_copy(update={"count": 2}).total, line.model_copy(deep=True).total


if __name__ == "__main__":
    sys.exit(main())
