/* `switch`, `goto`, loops and macros. */
#include <assert.h>
#include <pthread.h>
#include <stdio.h>

#define MEMOIZE(name, expression)       \
    unsigned name(unsigned n)           \
    {                                   \
        static unsigned key, value;     \
        static int valid;               \
        do {                            \
            if (valid && key == n)      \
                break;                  \
            value = (expression);       \
            key = n, valid = 1;         \
        } while (0);                    \
        return value;                   \
    }

MEMOIZE(cube, n * n * n) // expect: pure

enum unit { METRE, FOOT, MILE };

unsigned by_switch(enum unit unit, unsigned n) // expect: pure
{
    static enum unit last_unit;
    static unsigned last_n, result;
    if (unit == last_unit && n == last_n)
        goto done;
    result = n;
    switch (unit) {
    case MILE:
        result *= 5280;
    case FOOT:
        result *= 3;
        break;
    default:;
    }
    last_unit = unit;
    last_n = n;
done:
    return result;
}

unsigned case_leaves_old_value(enum unit unit) // expect: impure
{
    static int last = -1;
    static unsigned factor;
    if ((int)unit != last) {
        switch (last = unit) {
        case METRE: factor = 1; break;
        case FOOT: factor = 3; break;
        default: break;
        }
    }
    return factor;
}

unsigned retried(unsigned n) // expect: pure
{
    static unsigned last, steps;
    unsigned rest = n;
    if (n == last)
        return steps;
    last = n;
    steps = 0;
    goto test;
again:
    rest /= 2;
    steps++;
test:
    if (rest)
        goto again;
    return steps;
}

unsigned count_not_reset(unsigned n) // expect: impure
{
    static unsigned last, steps;
    if (n == last)
        return steps;
    last = n;
again:
    if (n) {
        n /= 2;
        steps++;
        goto again;
    }
    return steps;
}

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static unsigned long hits;

unsigned locked_and_counted(unsigned n) // expect: pure
{
    static unsigned last, result;
    assert(n != 13);
    pthread_mutex_lock(&lock);
    if (__builtin_expect(n == last, 1)) {
        hits++;
    } else {
        fprintf(stderr, "miss %u after %lu hits\n", n, hits);
        result = (last = n) * 5;
    }
    unsigned copy = result;
    pthread_mutex_unlock(&lock);
    return copy;
}

static pthread_once_t once = PTHREAD_ONCE_INIT;
static int cubes[8];

static void fill_cubes(void)
{
    for (int i = 0; i < 8; i++)
        cubes[i] = i * i * i;
}

int filled_once(int n) // expect: pure
{
    pthread_once(&once, fill_cubes);
    return cubes[n & 7];
}

int
old_style(n) // expect: pure
long n;
{
    static long last;
    static result;
    if (n != last)
        result = (last = n) % 1000;
    return result;
}
