/* An entry of a returned table is given the handle of the cache. */
// flags: --function f

static struct c { unsigned key, value; } cache;
struct ops { void (*put)(struct c *); };
static void put(struct c *c) { c->value = 7; }
static const struct ops own = {put};
const struct ops *get(void) { return &own; }
struct c *handle(void) { return &cache; }

unsigned f(unsigned n) // expect: not-proved
{
    if (cache.key != n)
        cache.value = n / 2, cache.key = n;
    return cache.value;
}
