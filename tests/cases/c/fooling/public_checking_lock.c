/* A public mutex that checks for errors stands beside a call that is not followed. */
// flags: --function f
#define _GNU_SOURCE
#include <pthread.h>

pthread_mutex_t lock = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
int end(void) { return pthread_mutex_unlock(&lock) + pthread_setconcurrency(0); }
unsigned f(unsigned n) // expect: not-proved
{
    return pthread_mutex_lock(&lock) ? 0 : n;
}
