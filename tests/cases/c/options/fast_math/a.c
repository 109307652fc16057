unsigned has_no_floats(unsigned n) // expect: pure
{
    static unsigned key, value;
    if (key != n)
        value = (key = n) / 2;
    return value;
}

unsigned has_floats(float n) // expect: unknown unsupported-option
{
    static unsigned key, value;
    if (key != n)
        value = (key = n) / 2;
    return value;
}
