#include <stdio.h>
#include <string.h>

const char *digits(unsigned n) // expect: pure
{
    static char text[16];
    static unsigned last, have;
    if (!have || n != last)
        snprintf(text, sizeof text, "%u", n), printf("miss %u\n", n);
    have = 1, last = n;
    return text;
}
