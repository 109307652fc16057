from . import zoo

zoo._LEGS["ant"] = 6
