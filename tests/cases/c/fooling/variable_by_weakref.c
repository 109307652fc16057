/* Another file names the variable by a weak reference. */
// flags: --function f --with variable_by_weakref_other.c

unsigned gain = 1;
unsigned f(unsigned n) // expect: not-proved
{
    static unsigned key, value;
    if (key != n)
        value = (key = n) * gain;
    return value;
}
