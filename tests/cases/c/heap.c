/* Tables from `malloc`. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static void *checked_malloc(size_t bytes)
{
    void *memory = malloc(bytes);
    if (!memory)
        abort();
    return memory;
}

static unsigned *build_squares(void)
{
    unsigned *table = checked_malloc(16 * sizeof *table);
    for (unsigned i = 0; i < 16; i++)
        table[i] = i * i;
    return table;
}

unsigned built_once(unsigned n) // expect: pure
{
    static unsigned *table;
    if (table == NULL)
        table = build_squares();
    return table[n & 15];
}

unsigned cleared(unsigned char n) // expect: pure
{
    static unsigned *memo;
    if (!memo && !(memo = calloc(256, sizeof *memo)))
        return 0;
    if (!memo[n])
        memo[n] = 3u * n * n + 1;
    return memo[n];
}

unsigned never_cleared(unsigned char n) // expect: unknown uninitialised-read
{
    static unsigned *memo;
    if (!memo)
        memo = malloc(256 * sizeof *memo);
    if (!memo[n])
        memo[n] = 3u * n * n + 1;
    return memo[n];
}

double rebuilt(int size, int i) // expect: pure
{
    static double *window;
    static int built;
    if (size < 1 || size > 100 || i < 0 || i >= size)
        return 0;
    if (size != built) {
        free(window);
        window = malloc(size * sizeof(double));
        for (int k = 0; k < size; k++)
            window[k] = (double)k / size;
        built = size;
    }
    return window[i];
}

double rebuilt_only_to_grow(int size, int i) // expect: impure
{
    static double *window;
    static int built;
    if (size < 1 || size > 100 || i < 0 || i >= size)
        return 0;
    if (size > built) {
        free(window);
        window = malloc(size * sizeof(double));
        for (int k = 0; k < size; k++)
            window[k] = (double)k / size;
        built = size;
    }
    return window[i];
}

int with_scratch(int n) // expect: pure
{
    static int last = -1, result;
    if (n < 0 || n > 50)
        return 0;
    if (n != last) {
        int *scratch = malloc((n + 1) * sizeof *scratch);
        scratch[0] = 1;
        for (int i = 1; i <= n; i++)
            scratch[i] = scratch[i / 2] + 1;
        result = scratch[n];
        last = n;
        free(scratch);
    }
    return result;
}

struct node {
    struct node *next;
    int key, value;
};

int chained_on_one_argument(int a, int b) // expect: impure
{
    static struct node *buckets[4];
    struct node **link = &buckets[a & 3];
    while (*link && (*link)->key != a)
        link = &(*link)->next;
    if (!*link) {
        *link = calloc(1, sizeof **link);
        (*link)->key = a;
        (*link)->value = a ^ b;
    }
    return (*link)->value;
}

/* Two allocations of one call are both in use, so they must not be taken for one. */
int previous(int n) // expect: impure
{
    static int *newest;
    int *older = newest;
    newest = malloc(sizeof *newest);
    *newest = n;
    return older ? *older : n;
}
