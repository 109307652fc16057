# flags: --timeout=10
import streamlit as st


@st.cache_data
def underscore(a: int, _b: int):  # expect: not-proved
    return a - _b


@st.cache_data(hash_funcs={int: abs})
def own_hash(a: int):  # expect: not-proved
    return a * 2


@st.cache_resource
def shared_list(a: int):  # expect: not-proved
    return [a]
