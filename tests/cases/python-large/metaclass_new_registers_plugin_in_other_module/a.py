from metaclass_new_registers_plugin_in_other_module.core import Base
class P(Base):
    pass
