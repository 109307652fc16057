from flask import Flask, request
from flask_caching import Cache

_app = Flask(__name__)
_cache = Cache(_app, config={"CACHE_TYPE": "SimpleCache"})


@_cache.memoize(60)
def whole_key(a: int, b: int):  # expect: pure
    return a - b
