from flask import Flask, request
from flask_caching import Cache

_app = Flask(__name__)
_cache = Cache(_app, config={"CACHE_TYPE": "SimpleCache"})


@_cache.memoize(args_to_ignore=["b"])
def ignores_too_much(a: int, b: int):  # expect: suspect key-omits-argument
    return a - b


@_app.route("/search")
@_cache.cached(60)
def query_left_out():  # expect: suspect stale-after-setter
    return request.args.get("q", "")


@_cache.cached(key_prefix="k")
def arguments_left_out(a: int):  # expect: suspect key-omits-argument
    return a * 2
