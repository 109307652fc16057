/* Two weak definitions of a variable are one variable. */
// flags: --function f --with two_weak_variables_other.c

__attribute__((weak)) unsigned gain = 1;
unsigned f(unsigned n) // expect: not-proved
{
    static unsigned key, value;
    if (key != n)
        value = (key = n) * gain;
    return value;
}
