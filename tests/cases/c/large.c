/* A library so large that a function is not specialised for every struct that it is lent. */
struct wide {
    unsigned a, b, c, d, e, f, g, h, i, j, k, l, m, n;
};

#define TEN(each, p) \
    each(p##0) each(p##1) each(p##2) each(p##3) each(p##4) each(p##5) each(p##6) each(p##7) each(p##8) each(p##9)
#define FIFTY(each, p) TEN(each, p##0) TEN(each, p##1) TEN(each, p##2) TEN(each, p##3) TEN(each, p##4)
#define DEFINE(name) static void name(void) {}
#define CALL(name) name();
FIFTY(DEFINE, a) FIFTY(DEFINE, b) FIFTY(DEFINE, c) FIFTY(DEFINE, d) FIFTY(DEFINE, e)

static unsigned have;

void start(void)
{
    FIFTY(CALL, a) FIFTY(CALL, b) FIFTY(CALL, c) FIFTY(CALL, d) FIFTY(CALL, e)
    have = 0;
}

static void small_helper(struct wide *w, unsigned n) { w->n = n / 2; }

static void large_helper(struct wide *w, unsigned n)
{
    FIFTY(CALL, a)
    w->n = n / 2;
}

#define CACHE(helper, stored_key)       \
    static unsigned key, value;         \
    if (!have || key != n) {            \
        struct wide w = {0};            \
        helper(&w, n);                  \
        value = w.n, key = stored_key;  \
        have = 1;                       \
    }                                   \
    return value;

unsigned first(unsigned n) { CACHE(small_helper, n) } // expect: pure
unsigned second(unsigned n) { CACHE(small_helper, n) } // expect: pure
unsigned third(unsigned n) { CACHE(small_helper, n) } // expect: pure
unsigned fourth(unsigned n) { CACHE(small_helper, n + 1) } // expect: impure

unsigned followed(unsigned n) { CACHE(large_helper, n) } // expect: not-impure
unsigned also_followed(unsigned n) { CACHE(large_helper, n) } // expect: not-impure
unsigned past_the_limit(unsigned n) { CACHE(large_helper, n + 1) } // expect: not-proved
