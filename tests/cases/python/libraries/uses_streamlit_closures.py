# flags: --all
# Both closures have one name and one text, and so one cache.
import streamlit as st


def _scaler(factor):
    @st.cache_data
    def scale(a: int):
        return a * factor

    return scale


_double, _triple = _scaler(2), _scaler(3)


def triple(a: int):  # expect: not-proved
    return _triple(a)


def double(a: int):  # expect: not-proved
    return _double(a)
