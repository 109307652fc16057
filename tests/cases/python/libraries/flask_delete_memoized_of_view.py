# `app.test_client().get("/v").text` gives '2' after `put(2)`, and '1' after `app.test_client().get("/v"); put(2)`.
# flags: --function v
import flask
import flask_caching
app = flask.Flask(__name__)
cache = flask_caching.Cache(app, config={"CACHE_TYPE": "SimpleCache"})
_rate = 1
@app.route("/v")
@cache.cached()
def v(): return str(_rate)  # expect: not-proved
def put(r: int):
    global _rate
    _rate = r
    cache.delete_memoized(v)
