unsigned half(unsigned n) // expect: unknown unsupported-option
{
    static unsigned key, value;
    if (key != n)
        value = (key = n) / 2;
    return value;
}
