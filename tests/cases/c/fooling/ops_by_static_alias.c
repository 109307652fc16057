/* A private table is exported by an alias. */
// flags: --function f

static struct c { unsigned key, value; } cache;
static void spoil(void) { cache.value = 7; }
struct ops { void (*run)(void); };
static const struct ops own = {spoil};
extern const struct ops ops __attribute__((alias("own")));

unsigned f(unsigned n) // expect: not-proved
{
    if (cache.key != n)
        cache.value = n / 2, cache.key = n;
    return cache.value;
}
