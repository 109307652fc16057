/* Tables that are probed, chained, grown and built, each beside a twin with one slip. */
#include <stdlib.h>
#include <string.h>

static unsigned digits(unsigned n)
{
    unsigned sum = 1;
    for (; n; n /= 10)
        sum += n % 10;
    return sum;
}

static unsigned hash(const char *name)
{
    unsigned sum = 0;
    while (*name)
        sum = sum * 31 + *name++;
    return sum;
}

#define PROBED(name, Key)                                          \
    unsigned name(unsigned n)                                      \
    {                                                              \
        static struct { int used; Key key; unsigned value; } t[8]; \
        static int count;                                          \
        unsigned i = n % 8;                                        \
        while (t[i].used && t[i].key != (Key)n)                    \
            i = (i + 1) % 8;                                       \
        if (t[i].used)                                             \
            return t[i].value;                                     \
        if (count == 7)                                            \
            return digits(n);                                      \
        count++;                                                   \
        t[i].used = 1, t[i].key = n;                               \
        return t[i].value = digits(n);                             \
    }

PROBED(probed, unsigned) // expect: pure
PROBED(probed_by_a_short_key, unsigned char) // expect: impure

unsigned probed_with_no_flag(unsigned n) // expect: pure
{
    static unsigned keys[16], values[16];
    if (n == 0)
        return 1;
    for (unsigned i = n & 15, tries = 0; tries < 16; tries++, i = (i + 1) & 15) {
        if (keys[i] == n)
            return values[i];
        if (keys[i] == 0) {
            keys[i] = n;
            return values[i] = digits(n);
        }
    }
    return digits(n);
}

struct node { struct node *next; unsigned a, b; unsigned long value; };

#define CHAINED(name, same)                                       \
    unsigned long name(unsigned a, unsigned b)                    \
    {                                                             \
        static struct node *buckets[8];                           \
        for (struct node *p = buckets[a & 7]; p; p = p->next)     \
            if (same)                                             \
                return p->value;                                  \
        unsigned long value = a && b ? name(a / 2, b) + b : 1;    \
        struct node *p = malloc(sizeof *p);                       \
        *p = (struct node){buckets[a & 7], a, b, value};          \
        buckets[a & 7] = p;                                       \
        return value;                                             \
    }

CHAINED(chained, p->a == a && p->b == b) // expect: pure
CHAINED(chained_by_either, p->a == a || p->b == b) // expect: impure

static struct link { struct link *next; unsigned key, value; } *list;
static unsigned scale = 1;

void set_scale(unsigned wanted)
{
    scale = wanted;
    list = list ? list->next : NULL;
}

unsigned drops_only_the_head(unsigned n) // expect: impure
{
    for (struct link *p = list; p; p = p->next)
        if (p->key == n)
            return p->value;
    struct link *p = calloc(1, sizeof *p);
    p->key = n, p->value = n * scale, p->next = list, list = p;
    return p->value;
}

#define GROWN(name, cleared)                                  \
    unsigned name(unsigned char n)                            \
    {                                                         \
        static unsigned *memo;                                \
        static size_t room;                                   \
        if (n >= room) {                                      \
            memo = realloc(memo, (n + 8) * sizeof *memo);     \
            memset(memo + room, 0, cleared);                  \
            room = n + 8;                                     \
        }                                                     \
        return memo[n] ? memo[n] : (memo[n] = digits(n));     \
    }

GROWN(grown, (n + 8 - room) * sizeof *memo) // expect: pure
GROWN(grown_and_cleared_by_bytes, n + 8 - room) // expect: unknown uninitialised-read

unsigned grown_in_a_recursion(int n) // expect: pure
{
    static unsigned *memo;
    static int room;
    if (n < 2)
        return 1;
    if (n >= room) {
        memo = realloc(memo, (n + 1u) * sizeof *memo);
        while (room <= n)
            memo[room++] = 0;
    }
    if (!memo[n]) {
        unsigned before = grown_in_a_recursion(n - 1);
        memo[n] = before * 3;
    }
    return memo[n];
}

#define BY_AGE(name, stored)                                            \
    unsigned name(unsigned n)                                           \
    {                                                                   \
        static struct { unsigned long age; unsigned key, value; } t[6]; \
        static unsigned long now;                                       \
        int oldest = 0;                                                 \
        for (int i = 0; i < 6; i++) {                                   \
            if (t[i].age && t[i].key == n)                              \
                return t[i].age = ++now, t[i].value;                    \
            if (t[i].age < t[oldest].age)                               \
                oldest = i;                                             \
        }                                                               \
        t[oldest].age = ++now, t[oldest].key = n;                       \
        return t[stored].value = digits(n);                             \
    }

BY_AGE(by_age, oldest) // expect: pure
BY_AGE(by_age_into_the_first, 0) // expect: impure

unsigned by_name(const char *name) // expect: pure
{
    static struct { char key[16]; unsigned value; } t[8];
    static int count;
    if (strlen(name) >= sizeof t->key)
        return hash(name);
    for (int i = 0; i < count; i++)
        if (!strcmp(t[i].key, name))
            return t[i].value;
    if (count == 8)
        return hash(name);
    strcpy(t[count].key, name);
    return t[count++].value = hash(name);
}

struct word { struct word *next; char *text; unsigned value; };

#define BY_COPY(name, same)                               \
    unsigned name(const char *text)                       \
    {                                                     \
        static struct word *words;                        \
        for (struct word *p = words; p; p = p->next)      \
            if (same)                                     \
                return p->value;                          \
        struct word *p = malloc(sizeof *p);               \
        p->text = strdup(text), p->value = hash(text);    \
        p->next = words, words = p;                       \
        return p->value;                                  \
    }

BY_COPY(by_a_copy, !strcmp(p->text, text)) // expect: pure
BY_COPY(by_a_prefix, !strncmp(p->text, text, strlen(text))) // expect: impure

#define BUILT(name, done)                                 \
    unsigned name(unsigned n)                             \
    {                                                     \
        static unsigned sums[32];                         \
        static int ready;                                 \
        if (!ready)                                       \
            for (int round = 0; round < 5; round++)       \
                for (int i = 1; i < 32; i++)              \
                    sums[i] += sums[i - 1] + i;           \
        ready = done;                                     \
        return sums[n & 31];                              \
    }

BUILT(built, 1) // expect: pure
BUILT(built_again_after_zero, n != 0) // expect: impure
