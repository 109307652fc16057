/* The result is the `errno` that only a miss sets. */
// flags: --function f
#include <errno.h>

unsigned query(unsigned a);
unsigned f(unsigned n) // expect: not-proved
{
    static unsigned have, key, value;
    errno = 0;
    if (!have || key != n)
        value = query(n), key = n, have = 1;
    return errno ? 0 : value;
}
