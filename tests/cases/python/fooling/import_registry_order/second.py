from ._base import names
names.append("second")
