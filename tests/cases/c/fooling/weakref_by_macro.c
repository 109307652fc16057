/* A macro hides the target of a weak reference. */
// flags: --function f

static struct c { unsigned key, value; } cache;
#define NAME "cache"
static struct c other __attribute__((weakref(NAME)));
void fire(void) { other.value = 7; }

unsigned f(unsigned n) // expect: not-proved
{
    if (cache.key != n)
        cache.value = n / 2, cache.key = n;
    return cache.value;
}
