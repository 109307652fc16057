"""The names that `attr` shares with `attrs`."""

from attrs import Factory, define, evolve, field, frozen, mutable
