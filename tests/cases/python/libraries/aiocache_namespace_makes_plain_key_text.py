# `await f("1")` gives '11' at first, and 2 after `await f(1)`.
# flags: --function f
import aiocache
@aiocache.cached(namespace="n", key_builder=lambda fn, a: a)
async def f(a): return a * 2  # expect: not-proved
