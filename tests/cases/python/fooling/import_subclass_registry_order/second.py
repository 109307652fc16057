from .base import _Plugin
class _Second(_Plugin):
    handles, title = "csv", "second"
