from .core import app
def poke():
    c = app.config
    c.rate = 3
