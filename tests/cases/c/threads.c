/* Calls come one at a time, but need not come from one thread. */
unsigned all_its_own(unsigned n) // expect: pure
{
    static _Thread_local unsigned key, value;
    if (key != n)
        value = (key = n) / 2;
    return value;
}

unsigned faulty_in_one_thread(unsigned n) // expect: impure
{
    static __thread unsigned char key;
    static __thread unsigned value;
    if (key != (unsigned char)n)
        value = n / 2, key = n;
    return value;
}

unsigned key_is_shared(unsigned n) // expect: unknown thread-local-state
{
    static unsigned key;
    static _Thread_local unsigned value;
    if (key != n)
        value = (key = n) / 2;
    return value;
}

static unsigned rate;
static _Thread_local int have;

void set_rate(unsigned wanted) { rate = wanted, have = 0; }

unsigned cleared_in_one_thread(unsigned n) // expect: unknown thread-local-state
{
    static _Thread_local unsigned key, value;
    if (!have || key != n)
        value = (key = n) * rate, have = 1;
    return value;
}
