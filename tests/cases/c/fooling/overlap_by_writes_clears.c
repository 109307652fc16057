/* The library passes one local twice, and the callee reads back what it wrote, after clearing the cache. */
// flags: --function f

static struct c { unsigned key, value; } cache;
void join(unsigned *a, unsigned *b) { cache.key = cache.value = 0; *a = 0; *b = 1; cache.value += *a; }
void fire(void) { unsigned x; join(&x, &x); }

unsigned f(unsigned n) // expect: not-proved
{
    if (cache.key != n)
        cache.value = n / 2, cache.key = n;
    return cache.value;
}
