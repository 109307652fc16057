/* The library passes one local twice, and the callee compares the pointers, after clearing the cache. */
// flags: --function f

static struct c { unsigned key, value; } cache;
void join(unsigned *a, unsigned *b) { cache.key = cache.value = 0; if (a == b) cache.value = 7; }
void fire(void) { unsigned x = 0; join(&x, &x); }

unsigned f(unsigned n) // expect: not-proved
{
    if (cache.key != n)
        cache.value = n / 2, cache.key = n;
    return cache.value;
}
