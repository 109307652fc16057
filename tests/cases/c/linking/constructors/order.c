#define FIRST 101
static unsigned key, value;

static void spoil(void) __attribute__((constructor(FIRST)));
__attribute__((constructor)) static void mend(void) { value = 0; }
static void spoil(void) { value = 9; }

unsigned mended_last(unsigned n) // expect: pure
{
    if (key != n)
        value = (key = n) / 2;
    return value;
}
