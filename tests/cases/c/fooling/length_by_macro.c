/* A macro hides the call in the length of a parameter. */
// flags: --function f

static struct c { unsigned key, value; } cache;
static int grow(void) { return cache.value = 7; }
#define LENGTH grow()
void fire(char a[LENGTH]) { }

unsigned f(unsigned n) // expect: not-proved
{
    if (cache.key != n)
        cache.value = n / 2, cache.key = n;
    return cache.value;
}
