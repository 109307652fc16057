# `f()` gives 1 at first, and 5 after `g()`.
# flags: --function f
import flask
import flask_caching
app = flask.Flask(__name__)
cache = flask_caching.Cache(app, config={"CACHE_TYPE": "SimpleCache"})
@cache.cached(key_prefix="k")
def f(): return 1  # expect: not-proved
def g(): cache.cache.set("k", 5)
