/* The cache is written by the bounds of its section. */
// flags: --function f

static struct c { unsigned key, value; } cache __attribute__((section("caches")));
extern unsigned __start_caches[];
void fire(void) { __start_caches[1] = 7; }

unsigned f(unsigned n) // expect: not-proved
{
    if (cache.key != n)
        cache.value = n / 2, cache.key = n;
    return cache.value;
}
