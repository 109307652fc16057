/* Functions with no source, and memory that is not the library's. */
// flags: --all
#include <stdint.h>
#include <stdio.h>
#include <string.h>

unsigned series(unsigned), blend(unsigned, unsigned), weigh(const char *);
void split(unsigned, unsigned *high, unsigned *low), refill(unsigned *), note(const char *);
_Noreturn void give_up(void);
long random(void);
unsigned checksum(unsigned); // obspure: deterministic
/* obspure: deterministic fast_*, with_assembly -- tables and instructions only */
unsigned fast_root(unsigned);

#define LAST_VALUE(expression)      \
    static unsigned key, value;     \
    static int have;                \
    if (!have || key != n) {        \
        value = (expression);       \
        key = n, have = 1;          \
    }                               \
    return value;

unsigned undefined(unsigned n) { LAST_VALUE(series(n)) } // expect: pure-if deterministic
unsigned omits_an_argument(unsigned n, unsigned m) { LAST_VALUE(blend(n, m)) } // expect: suspect
unsigned declared(unsigned n) { LAST_VALUE(checksum(n) + fast_root(n)) } // expect: pure
unsigned declared_but_faulty(unsigned n, unsigned m) { LAST_VALUE(checksum(n + m)) } // expect: suspect
unsigned only_logs(unsigned n) { LAST_VALUE((note("miss"), n / 3)) } // expect: pure
unsigned draws_a_number(unsigned n) { LAST_VALUE(random()) } // expect: unknown unknown-call
unsigned stops(unsigned n) { LAST_VALUE(n ? n / 3 : (give_up(), value)) } // expect: pure

static unsigned with_assembly(unsigned n)
{
    __asm__("" : "+r"(n));
    return n;
}

unsigned declared_with_a_body(unsigned n) { LAST_VALUE(with_assembly(n)) } // expect: pure

/* A logger that called back here would find the key set and the value not. */
unsigned logs_half_way(unsigned n) // expect: pure-if deterministic
{
    static unsigned key, value;
    if (key != n) {
        key = n;
        note("miss");
        value = n / 3;
    }
    return value;
}

unsigned through_locals(unsigned n) // expect: pure-if deterministic
{
    unsigned high, low;
    LAST_VALUE((split(n, &high, &low), high ^ low))
}

unsigned changes_a_local(unsigned n, unsigned seed) // expect: suspect
{
    LAST_VALUE((refill(&seed), seed))
}

unsigned is_given_the_state(void) // expect: unknown unknown-call
{
    static unsigned seed;
    refill(&seed);
    return seed;
}

unsigned of_a_string(const char *name) // expect: pure-if deterministic
{
    static char key[16];
    static unsigned value, have;
    if (strlen(name) >= sizeof key)
        return weigh(name);
    if (!have || strcmp(key, name))
        value = weigh(name), strcpy(key, name), have = 1;
    return value;
}

unsigned of_a_first_letter(const char *name) // expect: suspect
{
    unsigned n = name[0];
    LAST_VALUE(weigh(name))
}

unsigned of_a_clients_function(unsigned (*compute)(unsigned), unsigned n) // expect: pure-if
{
    static unsigned (*last)(unsigned), key, value;
    if (last != compute || key != n)
        value = compute(n), key = n, last = compute;
    return value;
}

unsigned forgets_the_function(unsigned (*compute)(unsigned), unsigned n) // expect: not-proved
{
    LAST_VALUE(compute(n))
}

struct curve { const unsigned *points; unsigned *scratch; };

unsigned reads_behind_an_argument(const struct curve *curve, unsigned n) // expect: pure-if unchanged
{
    static unsigned key, value;
    if (key != n)
        value = (key = n) / 2;
    return curve->points[value];
}

unsigned caches_what_is_behind(const struct curve *curve, unsigned n) // expect: not-proved
{
    LAST_VALUE(curve->points[n])
}

unsigned writes_behind_on_a_miss(const struct curve *curve, unsigned n) // expect: not-proved
{
    LAST_VALUE(*curve->scratch = n)
}

unsigned reads_back_what_it_wrote(const struct curve *curve) // expect: not-proved
{
    static unsigned turn;
    *curve->scratch = turn ^= 1;
    return *curve->scratch;
}

unsigned open_to_other_files = 3, closed_to_other_files = 3; // obspure: not-written

unsigned of_a_public_variable(unsigned n) { LAST_VALUE(n * open_to_other_files) } // expect: pure-if not-written
unsigned of_a_declared_variable(unsigned n) { LAST_VALUE(n * closed_to_other_files) } // expect: pure

static unsigned poked;
void poke(unsigned value) { *(unsigned *)(uintptr_t)&poked = value; }
unsigned of_what_is_plainly_poked(unsigned n) { LAST_VALUE(n + poked) } // expect: not-proved

static unsigned loaded;
void load(void) { refill(&loaded); }
unsigned of_what_is_plainly_loaded(unsigned n) { LAST_VALUE(n + loaded) } // expect: not-proved

/* What only decides about statistics is cut away, and a witness still must get past it. */
static unsigned long calls, slow_calls;

unsigned keeps_statistics(unsigned n) // expect: pure
{
    if (++calls % 1000 == 0 && printf("%lu\n", slow_calls) < 0)
        slow_calls++;
    LAST_VALUE(n / 3)
}

int stops_before_it_differs(void) // expect: not-impure
{
    static int turn, spare[1], used;
    spare[used++] = 1;
    return turn ^= 1;
}
