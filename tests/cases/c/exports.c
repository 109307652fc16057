/* Functions and state that clients reach through pointers. */
#include <stdint.h>
#include <stdlib.h>

/* A last-value cache of `n + rate`, which goes stale when `rate` changes. */
#define CACHE(name, rate)                  \
    static unsigned name##_have;           \
    unsigned name(unsigned n)              \
    {                                      \
        static unsigned key, value;        \
        if (!name##_have || key != n)      \
            value = (key = n) + (rate);    \
        name##_have = 1;                   \
        return value;                      \
    }

typedef void Setter(unsigned);
struct ops { const char *name; Setter *set; };

static unsigned listed_rate;
static void set_listed(unsigned rate) { listed_rate = rate; }
const struct ops table_of_ops[] = {{"none", 0}, {"listed", set_listed}};
CACHE(through_an_array, listed_rate) // expect: impure

static unsigned cleared_rate;
CACHE(cleared_through_a_table, cleared_rate) // expect: pure-given
static void set_cleared(unsigned rate) { cleared_rate = rate, cleared_through_a_table_have = 0; }
const struct ops cleared_ops = {"cleared", set_cleared};

static unsigned nested_rate;
static void set_nested(unsigned rate) { nested_rate = rate; }
static const struct ops nested_ops = {"nested", set_nested};
const struct ops *const current_ops = &nested_ops;
CACHE(through_two_pointers, nested_rate) // expect: impure

static unsigned returned_rate;
static void set_returned(unsigned rate) { returned_rate = rate; }
Setter *get_setter(void) { return set_returned; }
CACHE(through_a_result, returned_rate) // expect: impure

static unsigned fetched_rate;
static void set_fetched(unsigned rate) { fetched_rate = rate; }
const struct ops *get_ops(void)
{
    static const struct ops ops = {"fetched", set_fetched};
    return &ops;
}
CACHE(through_a_returned_table, fetched_rate) // expect: impure

static unsigned filled_rate;
static void set_filled(unsigned rate) { filled_rate = rate; }
void fill_setter(int unused, Setter **out) { *out = set_filled; }
CACHE(through_a_parameter, filled_rate) // expect: impure

/* No witness may call a function that a client gets only on some condition. */
static unsigned locked_rate, unlocked;
static void set_locked(unsigned rate) { locked_rate = rate; }
void unlock(void) { unlocked = 1; }
Setter *get_if_unlocked(void) { return unlocked ? set_locked : NULL; }
CACHE(through_a_guarded_result, locked_rate) // expect: unknown no-witness-in-c

static unsigned installed_rate;
static void set_installed(unsigned rate) { installed_rate = rate; }
Setter *installed_hook;
void install(void) { installed_hook = set_installed; }
CACHE(through_a_variable_set_later, installed_rate) // expect: not-proved

static unsigned visited_rate;
static void set_visited(unsigned rate) { visited_rate = rate; }
void visit(void (*visitor)(Setter *)) { visitor(set_visited); }
CACHE(through_a_callback, visited_rate) // expect: not-proved

static unsigned private_rate;
static void set_private(unsigned rate) { private_rate = rate; }
static const struct ops private_ops = {"private", set_private};
CACHE(table_that_nobody_gets, private_rate) // expect: pure

static unsigned aliased_rate;
static void set_aliased(unsigned rate) { aliased_rate = rate; }
#pragma weak set_by_pragma = set_aliased
CACHE(through_a_pragma, aliased_rate) // expect: not-proved

static unsigned twin_rate;
extern unsigned other_name __attribute__((alias("twin_rate")));
void set_twin(unsigned rate) { other_name = rate; }
CACHE(through_a_variable_alias, twin_rate) // expect: impure

static unsigned resolved_rate;
static void set_resolved(unsigned rate) { resolved_rate = rate; }
static Setter *resolve(void) { return set_resolved; }
void set_by_ifunc(unsigned) __attribute__((ifunc("resolve")));
CACHE(through_an_ifunc, resolved_rate) // expect: not-proved

static struct session { unsigned rate; } only_session;
void *open_session(void) { return &only_session; }
void configure(void *session, unsigned rate) { ((struct session *)session)->rate = rate; }
CACHE(through_a_void_handle, only_session.rate) // expect: impure

struct profile { unsigned rate; } default_profile;
void tune(struct profile *profile, unsigned rate) { profile->rate = rate; }
CACHE(through_a_public_struct, default_profile.rate) // expect: impure

static struct pool { unsigned rate; } *pool;
struct pool *get_pool(void) { return pool ? pool : (pool = calloc(1, sizeof *pool)); } // expect: not-proved
void resize_pool(struct pool *which, unsigned rate) { which->rate = rate; }
CACHE(through_an_allocated_handle, pool ? pool->rate : 0) // expect: not-proved

static struct tidy { unsigned rate; } tidy;
CACHE(cleared_through_a_handle, tidy.rate) // expect: pure-given
struct tidy *get_tidy(void) { return &tidy; }
void set_tidy(struct tidy *which, unsigned rate) { which->rate = rate, cleared_through_a_handle_have = 0; }

static unsigned wrapped_rate;
struct wrapper { unsigned *rate; };
void wrap(struct wrapper *wrapper) { wrapper->rate = &wrapped_rate; }
void set_wrapped(struct wrapper *wrapper, unsigned rate) { *wrapper->rate = rate; }
CACHE(through_a_pointer_in_a_struct, wrapped_rate) // expect: pure-if not-written

static unsigned numbered_rate;
uintptr_t rate_handle(void) { return (uintptr_t)&numbered_rate; }
void set_numbered(uintptr_t handle, unsigned rate) { *(unsigned *)handle = rate; }
CACHE(through_a_number, numbered_rate) // expect: pure-if not-written
