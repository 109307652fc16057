static unsigned key, counted, placed = 9;

__attribute__((constructor)) static void count(int words) { counted = words; }

unsigned spoilt_by_an_argument(unsigned n) // expect: not-proved
{
    if (key != n)
        counted = (key = n) / 2;
    return counted;
}

static void mend(void) { placed = 0; }
__attribute__((section(".init_array"), used)) static void (*start)(void) = mend;

unsigned mended_by_the_loader(unsigned n) // expect: not-impure
{
    static unsigned key;
    if (key != n)
        placed = (key = n) / 2;
    return placed;
}
