from .core import Base
class Csv(Base):
    pass
