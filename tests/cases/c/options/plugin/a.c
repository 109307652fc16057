unsigned half(unsigned n) // expect: pure
{
    static unsigned key, value;
    if (key != n)
        value = (key = n) / 2;
    return value;
}
