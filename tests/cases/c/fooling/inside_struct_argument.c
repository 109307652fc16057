/* The cache travels inside a struct that is passed by value. */
// flags: --function f

static struct c { unsigned key, value; } cache;
struct ref { unsigned *p; };
void put(struct ref r) { *r.p = 7; }
void fire(void) { put((struct ref){&cache.value}); }

unsigned f(unsigned n) // expect: not-proved
{
    if (cache.key != n)
        cache.value = n / 2, cache.key = n;
    return cache.value;
}
