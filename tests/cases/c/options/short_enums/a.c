enum small { NONE, SOME };

unsigned key_is_one_byte(unsigned n) // expect: impure
{
    static enum small key;
    static unsigned value;
    if (key != (enum small)n)
        key = n, value = n / 2;
    return value;
}
