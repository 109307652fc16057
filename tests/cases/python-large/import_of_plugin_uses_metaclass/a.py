from import_of_plugin_uses_metaclass.core import Base
class P(Base):
    pass
