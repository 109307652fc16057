"""The public name of `Memory`."""

from joblib.memory import Memory
