from flask import Flask, request, session
from flask_caching import Cache

_app = Flask(__name__)
_cache = Cache(_app)


@_app.route("/user/<int:number>")
@_cache.cached(60)
def user(number: int):  # expect: pure-if unchanged
    return f"user {number}"


@_app.route("/search")
@_cache.cached(60, query_string=True)
def search():  # expect: pure-if unchanged
    return request.args.get("q", "")


@_app.route("/find")
@_cache.cached(60, query_string=False)
def find():  # expect: suspect stale-after-setter
    return request.args.get("q", "")


@_app.route("/me")
@_cache.cached(60)
def me():  # expect: suspect stale-after-setter
    return session["name"]


@_cache.cached(60)
def no_view(number: int):  # expect: suspect key-omits-argument
    return number * 2
