/* What the C library's functions do, and which names are theirs. */
// flags: --all
#define _GNU_SOURCE
#include <math.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void trap(void), errx(int, const char *);
int parity(int);

int own_trap(int n) // expect: suspect
{
    static int turn;
    if (n)
        return trap(), turn ^= 1;
    return 0;
}

int own_errx(void) // expect: suspect
{
    static int turn;
    errx(1, "goes on");
    return turn ^= 1;
}

int own_parity(int n) { return parity(n); } // expect: pure-if deterministic

int counts_into_a_byte(int n) // expect: not-proved
{
    static signed char width;
    if (!width)
        printf("%1$d%2$hhn", n, &width);
    return width;
}

static void say(const char *format, ...)
{
    va_list args;
    va_start(args, format);
    vprintf(format, args);
    va_end(args);
}

int counts_through_a_wrapper(int n) // expect: not-proved
{
    static int width;
    if (!width)
        say("%d%n", n, &width);
    return width;
}

long end_is_optional(int base, char **end) // expect: impure
{
    static long first;
    if (base < 2 || base > 36 || end)
        return 0;
    return first ? first : (first = strtol("11", end, base));
}

int busy_or_not(int n) // expect: pure
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    if (pthread_mutex_trylock(&lock))
        return -1;
    pthread_mutex_unlock(&lock);
    return n;
}

static pthread_mutex_t shared_lock = PTHREAD_MUTEX_INITIALIZER;

int is_busy_the_second_time(void) // expect: impure
{
    return pthread_mutex_trylock(&shared_lock) != 0;
}

int may_be_recursive(void) // expect: unknown unsupported
{
    static pthread_mutex_t lock = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
    return pthread_mutex_trylock(&lock);
}

int waits_for_ever(void) // expect: not-impure
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static int turn;
    pthread_mutex_lock(&lock);
    return turn ^= 1;
}

int reader_left_in(void) // expect: not-proved
{
    static pthread_rwlock_t lock = PTHREAD_RWLOCK_INITIALIZER;
    return pthread_rwlock_trywrlock(&lock) ? 1 : (pthread_rwlock_unlock(&lock), pthread_rwlock_rdlock(&lock));
}

unsigned spins(unsigned n) // expect: pure
{
    static atomic_flag busy = ATOMIC_FLAG_INIT;
    static unsigned key, value;
    while (atomic_flag_test_and_set(&busy)) {}
    unsigned result = key == n ? value : (value = (key = n) / 2);
    atomic_flag_clear(&busy);
    return result;
}

unsigned first_to_swap_wins(unsigned n) // expect: impure
{
    static atomic_uint winner;
    unsigned expected = 0;
    return atomic_compare_exchange_strong(&winner, &expected, n) ? n : expected;
}

unsigned swapped_in_once(void) // expect: pure
{
    static unsigned answer;
    if (!__atomic_load_n(&answer, __ATOMIC_ACQUIRE))
        __sync_bool_compare_and_swap(&answer, 0, 42);
    return answer;
}

int may_fail_for_no_reason(void) // expect: suspect
{
    atomic_int word = 0;
    int expected = 0;
    return atomic_compare_exchange_weak(&word, &expected, 1);
}

int fetches_the_old_value(void) // expect: impure
{
    static atomic_int seen;
    return atomic_fetch_or(&seen, 1);
}

int fetches_the_new_value(void) // expect: pure
{
    static int seen;
    return __sync_or_and_fetch(&seen, 1) & 1;
}

static int ascending(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }

int sorts_too_late(int n) // expect: impure
{
    static int codes[] = {9, 1, 5, 3};
    int found = bsearch(&n, codes, 4, sizeof *codes, ascending) != NULL;
    qsort(codes, 4, sizeof *codes, ascending);
    return found;
}

struct pair { int key, value; };
static int by_key(const void *a, const void *b) { return ((const struct pair *)a)->key - ((const struct pair *)b)->key; }

int sorts_first(int n) // expect: pure
{
    static struct pair pairs[] = {{3, 30}, {1, 10}, {2, 20}};
    static int sorted;
    if (!sorted)
        qsort(pairs, 3, sizeof *pairs, by_key), sorted = 1;
    const struct pair key = {n}, *found = bsearch(&key, pairs, 3, sizeof *pairs, by_key);
    return found ? found->value : -1;
}

int order_of_equals(void) // expect: not-impure
{
    static struct pair pairs[] = {{1, 10}, {1, 20}};
    qsort(pairs, 2, sizeof *pairs, by_key);
    return pairs[0].value;
}

const int8_t *signed_bytes(int n) // expect: impure
{
    static int8_t row[3];
    if (!row[2])
        row[2] = n;
    return row;
}

const char *bytes_that_are_no_text(int n) // expect: impure
{
    static const char even[] = {0, 2}, odd[] = {0, 1};
    static const char *first;
    return first ? first : (first = n & 1 ? odd : even);
}

int clears_some_rows(unsigned char rows) // expect: impure
{
    static int grid[4][2];
    if (rows < 2 || rows > 3)
        return 0;
    memset(&grid[0][0], 0, rows * 2 * sizeof(int));
    return grid[3][1] ^= 1;
}

int sign_of_a_nan(float x) // expect: impure
{
    static int sign;
    return !isnan(x) ? 0 : sign ? sign : (sign = signbit(x) ? -1 : 1);
}

int is_constant(void) // expect: impure
{
    static int turn;
    return __builtin_constant_p(3) ? turn ^= 1 : 0;
}

double rounds_in_memory(double x) // expect: pure
{
    volatile float narrow = x;
    return narrow;
}

typedef unsigned char byte;
static byte cells[2];
static byte *cell_at(int n) { return cells + (n & 1); }

unsigned type_of_an_outer_scope(unsigned n) // expect: impure
{
    typedef unsigned byte;
    static byte key;
    if (key == n)
        return *(n & 2 ? cell_at(0) : cell_at(0));
    *cell_at(0) = key = n;
    return n;
}

struct moon { const char *name; double x; };
void moons(double day, struct moon all[3]) // expect: impure
{
    static struct moon kept[3] = {{"Mars", 0}, {"Phobos", 0}};
    static double last = -5;
    memcpy(all, kept, sizeof kept);
    if (day == last)
        return;
    all[1].x = day + 1, last = day;
    memcpy(kept, all, sizeof kept);
}
