/* A pointer to the first member stands for the whole table. */
// flags: --function f

static struct c { unsigned key, value; } cache;
static void spoil(void) { cache.value = 7; }
struct header { int version; };
struct table { struct header header; void (*run)(void); };
static const struct table table = {{1}, spoil};
const struct header *query(void) { return &table.header; }

unsigned f(unsigned n) // expect: not-proved
{
    if (cache.key != n)
        cache.value = n / 2, cache.key = n;
    return cache.value;
}
