from writer_in_metaclass_of_plugin_skips_clear_of_lru.core import Plugin
class Csv(Plugin):
    pass
