/* A public pointer leads to a compound literal. */
// flags: --function f

static struct c { unsigned key, value; } cache;
static void spoil(void) { cache.value = 7; }
struct ops { void (*run)(void); };
const struct ops *current = &(struct ops){spoil};

unsigned f(unsigned n) // expect: not-proved
{
    if (cache.key != n)
        cache.value = n / 2, cache.key = n;
    return cache.value;
}
