import streamlit as st

_rate = 2


def set_rate(rate: int):
    global _rate
    _rate = rate
    st.cache_data.clear()


@st.cache_data
def cleared(a: int):  # expect: pure-given
    return a * _rate


@st.cache_resource
def in_the_other_cache(a: int):  # expect: suspect stale-after-setter
    return a * _rate
