import functools

import streamlit as st

_KEPT = [1]


@st.cache_data
def underscore(a: int, _b: int):  # expect: suspect key-omits-argument
    return a - _b


@st.cache_data(hash_funcs={int: abs})
def own_hash(a: int):  # expect: unknown reads-outside-state
    return a * 2


@st.cache_resource
def shared_list(a: int):  # expect: suspect shared-result
    return [a]


def _logged(function):
    @functools.wraps(function)
    def wrapper(*args, **kwargs):
        return function(*args, **kwargs)

    return wrapper


@st.cache_data
@_logged
def underscore_under_a_wrapper(_b: int):  # expect: not-proved
    return _b


@st.cache_data
def order_of_a_dict(table: dict[str, int]):  # expect: not-proved
    return next(iter(table), None)


@st.cache_data
def first_result_is_no_copy():  # expect: not-proved
    return _KEPT


@st.cache_data
def of_one_visitor(a: int):  # expect: suspect stale-after-setter
    return a * st.session_state["scale"]
