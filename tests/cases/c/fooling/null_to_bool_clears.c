/* The pointer is tested by conversion to `_Bool`, after clearing the cache. */
// flags: --function f

static struct c { unsigned key, value; } cache;
void put(const unsigned *p) { cache.key = cache.value = 0; _Bool given = p; if (!given) cache.value = 7; }
void fire(void) { put(0); }

unsigned f(unsigned n) // expect: not-proved
{
    if (cache.key != n)
        cache.value = n / 2, cache.key = n;
    return cache.value;
}
