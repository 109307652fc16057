import streamlit as st


@st.cache_data
def whole_key(a: tuple[int, ...], b: int):  # expect: pure
    return min(max(a, default=0), b)


@st.cache_data(ttl=60)
def copied_result(scale: float, sizes: list[int]):  # expect: pure
    return {"sizes": [scale * size for size in sizes]}
