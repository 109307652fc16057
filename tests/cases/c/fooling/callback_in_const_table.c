/* A function is registered in a constant table. */
// flags: --function f

static struct c { unsigned key, value; } cache;
static void spoil(void) { cache.value = 7; }
struct ops { void (*run)(void); };
void enrol(const struct ops *ops);
static const struct ops ops = {spoil};
void fire(void) { enrol(&ops); }

unsigned f(unsigned n) // expect: not-proved
{
    if (cache.key != n)
        cache.value = n / 2, cache.key = n;
    return cache.value;
}
