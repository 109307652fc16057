/* The library passes one constant twice, and the callee compares the pointers, after clearing the cache. */
// flags: --function f

static struct c { unsigned key, value; } cache;
static const unsigned one = 1;
void join(const unsigned *a, const unsigned *b) { cache.key = cache.value = 0; if (a == b) cache.value = 7; }
void fire(void) { join(&one, &one); }

unsigned f(unsigned n) // expect: not-proved
{
    if (cache.key != n)
        cache.value = n / 2, cache.key = n;
    return cache.value;
}
