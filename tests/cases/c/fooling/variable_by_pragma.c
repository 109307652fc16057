/* A pragma makes a second name for the variable. */
// flags: --function f --with variable_by_pragma_other.c

unsigned gain = 1;
#pragma weak knob = gain
unsigned f(unsigned n) // expect: not-proved
{
    static unsigned key, value;
    if (key != n)
        value = (key = n) * gain;
    return value;
}
