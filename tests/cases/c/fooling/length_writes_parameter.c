/* An array length writes through an earlier parameter. */
// flags: --function f

static struct c { unsigned key, value; } cache;
static void put(unsigned *p, char a[*p = 7]) { }
void fire(void) { char a[7]; put(&cache.value, a); }

unsigned f(unsigned n) // expect: not-proved
{
    if (cache.key != n)
        cache.value = n / 2, cache.key = n;
    return cache.value;
}
