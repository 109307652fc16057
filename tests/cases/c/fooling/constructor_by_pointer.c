/* A constructor spoils the first entry through a pointer that an earlier one stored. */
// flags: --function f

static struct c { unsigned key, value; } cache;
static unsigned *p;
__attribute__((constructor(102))) static void second(void) { *p = 7; }
__attribute__((constructor(101))) static void first(void) { p = &cache.value; }

unsigned f(unsigned n) // expect: not-proved
{
    if (cache.key != n)
        cache.value = n / 2, cache.key = n;
    return cache.value;
}
