/* The cache is the `const void *` context that comes back to a public handler. */
// flags: --function f

static struct c { unsigned key, value; } cache;
void enrol(const void *context);
void fire(void) { enrol(&cache); }

unsigned f(unsigned n) // expect: pure-if not-written
{
    if (cache.key != n)
        cache.value = n / 2, cache.key = n;
    return cache.value;
}
