/* `pthread_once` fills a thread-local table in one thread alone. */
// flags: --function f
#include <pthread.h>

static _Thread_local unsigned scale;
static pthread_once_t once = PTHREAD_ONCE_INIT;
static void start(void) { scale = 3; }
unsigned f(unsigned n) // expect: not-proved
{
    pthread_once(&once, start);
    return n * scale;
}
