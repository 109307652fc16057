// flags: --with settings.c
unsigned gain;

unsigned scaled(unsigned n) // expect: impure
{
    static unsigned key, value;
    if (key != n)
        value = (key = n) * gain;
    return value;
}
