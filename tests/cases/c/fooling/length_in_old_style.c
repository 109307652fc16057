/* A parameter of an old-style definition has a call in its length. */
// flags: --function f

static struct c { unsigned key, value; } cache;
static int grow(void) { return cache.value = 7; }
#define L grow()
void fire(a) char a[L]; { }

unsigned f(unsigned n) // expect: not-proved
{
    if (cache.key != n)
        cache.value = n / 2, cache.key = n;
    return cache.value;
}
