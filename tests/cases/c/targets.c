/* Where caches are found, and what is no setting. */
#include <stdio.h>
#include <stdlib.h>

static unsigned squares[16];
static int squares_ready;

void set_up_squares(void)
{
    for (unsigned i = 0; i < 16; i++)
        squares[i] = i * i;
    squares_ready = 1;
}

unsigned with_public_set_up(unsigned n) // expect: pure
{
    if (!squares_ready)
        set_up_squares();
    return squares[n & 15];
}

unsigned only_calls_a_cache(unsigned n) // expect: no-target
{
    return with_public_set_up(n) + 1;
}

struct memo { int used; unsigned key, value; };
int memo_find(const struct memo *memo, unsigned n) { return memo->used && memo->key == n; }
void memo_keep(struct memo *memo, unsigned n, unsigned value) { *memo = (struct memo){1, n, value}; }

unsigned with_public_helpers(unsigned n, unsigned step) // expect: impure
{
    static struct memo memo;
    if (!memo_find(&memo, n))
        memo_keep(&memo, n, n + step);
    return memo.value;
}

static unsigned behind_a_table(unsigned n) // expect: impure
{
    static unsigned memo[8];
    if (!memo[n & 7])
        memo[n & 7] = n + 1;
    return memo[n & 7];
}

const struct { unsigned (*next)(unsigned); } operations = {behind_a_table};

static unsigned long paths(unsigned n) // expect: pure
{
    static unsigned long memo[64];
    if (n < 2 || n > 63)
        return 1;
    return memo[n] ? memo[n] : (memo[n] = paths(n - 1) + paths(n - 2));
}

static unsigned long twice_the_paths(unsigned n) // expect: no-target
{
    return 2 * paths(n);
}

static int never_called(int n) // expect: no-target
{
    static int first;
    return first ? first : (first = n);
}

int main(int count, char **words)
{
    printf("%lu\n", twice_the_paths(atoi(words[1])));
}

static struct { int have; unsigned key, value; } warmed, spoilt;

void warm(unsigned n) { warmed.have = 1, warmed.key = n, warmed.value = n * 3; }
void spoil(unsigned n) { spoilt.have = 1, spoilt.key = n & 255, spoilt.value = n * 3; }

unsigned filled_by_another(unsigned n) // expect: pure
{
    return warmed.have && warmed.key == n ? warmed.value : n * 3;
}

unsigned spoilt_by_another(unsigned n) // expect: impure
{
    return spoilt.have && spoilt.key == n ? spoilt.value : n * 3;
}

static unsigned cubes[4];

unsigned builds_cubes(unsigned n) // expect: pure
{
    if (!cubes[1])
        for (unsigned i = 0; i < 4; i++)
            cubes[i] = i * i * i;
    return cubes[n & 3];
}

unsigned forgets_to_build(unsigned n) // expect: impure
{
    return cubes[n & 3] + 1;
}

/* An override has a key and a flag too, but its value is the client's to choose. */
static struct { int have; unsigned key, value; } override;
void set_override(unsigned n, unsigned value) { override.have = 1, override.key = n, override.value = value; }

unsigned overridden(unsigned n) // expect: pure-given
{
    static unsigned key, value;
    if (override.have && override.key == n)
        return override.value;
    if (key != n)
        value = (key = n) / 2;
    return value;
}

static unsigned unit = 1;

unsigned swap_unit(unsigned wanted) // expect: impure
{
    unsigned before = unit;
    if (wanted != unit)
        unit = wanted & 15;
    return before;
}

unsigned remembers_its_setting(unsigned n) // expect: pure-given
{
    static unsigned key, made_for, value;
    if (key != n || made_for != unit)
        value = (key = n) * (made_for = unit);
    return value;
}

struct plan { double *weights; };

/* It keeps nothing but in the client's own struct. */
int prepare(struct plan *plan) // expect: no-target
{
    if (!plan->weights)
        plan->weights = calloc(4, sizeof *plan->weights);
    return plan->weights[0] == 0;
}
