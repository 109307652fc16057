/* What is not modelled gives no proof where it can matter. */
// flags: --all
#include <errno.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

int elsewhere(int);
void keep(int *);
void poke(void);
extern int outside;

int undefined_callee(int n) // expect: pure-if deterministic
{
    return elsewhere(n);
}

int unaffected(int n) // expect: pure
{
    static int last, half;
    poke();
    if (n != last)
        half = (last = n) / 2;
    return half;
}

int escaped_state(int n) // expect: unknown unknown-call
{
    static int last, half;
    keep(&half);
    if (n != last)
        half = (last = n) / 2;
    return half;
}

static void later(void) { poke(); }

int escaped_local(int n) // expect: pure-if deterministic
{
    int copy;
    keep(&copy);
    copy = n;
    later();
    return copy;
}

int undefined_variable(void) // expect: unknown reads-outside-state
{
    return outside;
}

int is_volatile(void) // expect: unknown reads-outside-state
{
    static volatile int port;
    return port;
}

long clock_read_once(void) // expect: unknown reads-outside-state
{
    static long start;
    if (!start)
        start = time(NULL);
    return start;
}

int hidden(void) // expect: unknown hidden-library-state
{
    return rand();
}

int last_error(void) // expect: unknown reads-outside-state
{
    return errno;
}

int assembly(int n) // expect: unknown unsupported
{
    __asm__("" : "+r"(n));
    return n;
}

int through_integer(int n) // expect: not-proved
{
    static int total;
    uintptr_t address = (uintptr_t)&total;
    *(int *)address ^= n;
    return total;
}

int through_union(int n) // expect: not-proved
{
    static int total;
    union { int *pointer; long number; } both = {&total};
    *both.pointer ^= n;
    return total;
}

static int *remembered;
static void flip(void) { static int sign; *remembered = sign ^= 1; }

int through_global(void) // expect: not-proved
{
    int local = 0;
    remembered = &local;
    flip();
    return local;
}

static void set_first(int count, ...)
{
    static int calls;
    va_list args;
    va_start(args, count);
    *va_arg(args, int *) = calls ^= 1;
    va_end(args);
}

int through_varargs(void) // expect: not-proved
{
    int local = 0;
    set_first(1, &local);
    return local;
}

static unsigned comparisons;
static int compare(const void *a, const void *b) { comparisons++; return *(int *)a - *(int *)b; }

unsigned through_callback(void) // expect: not-proved
{
    int pair[2] = {2, 1};
    qsort(pair, 2, sizeof *pair, compare);
    return comparisons;
}

int jumps_into_a_loop(int n) // expect: unknown unsupported
{
    static int seen;
    if (n)
        goto inside;
    while (n < 3) {
    inside:
        seen ^= 1;
        n++;
    }
    return seen;
}

int long_jump(int n) // expect: unknown unsupported
{
    static jmp_buf start;
    static int seen;
    if (setjmp(start))
        return seen ^= 1;
    if (n)
        longjmp(start, 1);
    return 0;
}

static int turn;
static int toggle(void) { turn ^= 1; return 0; }
static int first(int a, int b) { return a + b; }

int order_of_arguments(void) // expect: unknown evaluation-order
{
    turn = 0;
    return first(turn, toggle());
}

int falls_off_the_end(int n) // expect: not-impure
{
    static int calls;
    if (calls ^= 1)
        return n;
}

int only_by_overflow(int n) // expect: pure
{
    static int wrapped;
    if (n > 0 && n + 1 < 0)
        wrapped = 1;
    return wrapped;
}

int only_out_of_bounds(int n) // expect: pure
{
    static int table[4], beyond;
    table[n] = 1;
    beyond |= n > 3;
    return beyond;
}

union named {
    char name[8];
    long number;
};

int keeps_a_string_in_a_union(int n) // expect: unknown unsupported
{
    static union named last;
    int was_odd = strcmp(last.name, "odd") == 0;
    strcpy(last.name, n & 1 ? "odd" : "even");
    return was_odd;
}

long string_overwrites_the_value(unsigned n) // expect: not-proved
{
    static union named value;
    static unsigned key;
    long result = key == n ? value.number : n;
    key = n, value.number = n;
    strcpy(value.name, "x");
    return result;
}

unsigned string_is_beside_the_cache(unsigned n) // expect: pure
{
    static union named label;
    static unsigned key, value;
    if (key != n)
        value = (key = n) / 2, strcpy(label.name, "miss");
    return value;
}
