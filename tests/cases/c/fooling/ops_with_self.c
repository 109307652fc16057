/* A private entry is given the object that it was found in. */
// flags: --function f

static struct c { unsigned key, value; } cache;
struct self { void (*run)(struct self *); unsigned *cell; };
static void run(struct self *s) { *s->cell = 7; }
static struct self self = {run, &cache.value};
struct self *get(void) { return &self; }

unsigned f(unsigned n) // expect: not-proved
{
    if (cache.key != n)
        cache.value = n / 2, cache.key = n;
    return cache.value;
}
