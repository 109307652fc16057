from .registry import CODECS
CODECS["json"] = "fast"
