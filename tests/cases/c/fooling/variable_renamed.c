/* A pragma renames the variable in another file. */
// flags: --function f --with variable_renamed_other.c

unsigned gain = 1;
unsigned f(unsigned n) // expect: not-proved
{
    static unsigned key, value;
    if (key != n)
        value = (key = n) * gain;
    return value;
}
