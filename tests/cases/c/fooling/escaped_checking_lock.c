/* A mutex that checks for errors is reached through an integer. */
// flags: --function f
#define _GNU_SOURCE
#include <pthread.h>
#include <stdint.h>

static pthread_mutex_t lock = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
uintptr_t lock_id(void) { return (uintptr_t)&lock; }
unsigned f(unsigned n) // expect: not-proved
{
    return pthread_mutex_lock(&lock) ? 0 : n;
}
