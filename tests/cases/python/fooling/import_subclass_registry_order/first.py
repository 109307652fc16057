from .base import _Plugin
class _First(_Plugin):
    handles, title = "csv", "first"
