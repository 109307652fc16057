/* A function is stored two pointers away from an argument. */
// flags: --function f

static struct c { unsigned key, value; } cache;
static void spoil(void) { cache.value = 7; }
struct ops { void (*run)(void); };
struct host { struct ops *ops; };
void attach(struct host *h) { h->ops->run = spoil; }

unsigned f(unsigned n) // expect: not-proved
{
    if (cache.key != n)
        cache.value = n / 2, cache.key = n;
    return cache.value;
}
