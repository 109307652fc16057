/* The write is in a branch that leaves a `switch` inside a loop. */
// flags: --function f

static struct c { unsigned key, value; } cache;
void fire(void) { for (int i = 0; i < 3; i++) { switch (i) { case 1: cache.value += 7; break; case 2: continue; } } }

unsigned f(unsigned n) // expect: not-proved
{
    if (cache.key != n)
        cache.value = n / 2, cache.key = n;
    return cache.value;
}
