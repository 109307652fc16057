from .registry import CODECS
CODECS["json"] = "safe"
