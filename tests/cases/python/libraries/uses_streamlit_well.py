# flags: --timeout=10
import streamlit as st


@st.cache_data
def whole_key(a: tuple[int, ...], b: int):  # expect: not-impure
    return min(max(a, default=0), b)
