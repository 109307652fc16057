/* Unlocking such a mutex fails if it is not held, so the lock is state that a caller can see. */
#define _GNU_SOURCE
#include <pthread.h>

static pthread_mutex_t left_held = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;

int was_held(int n) // expect: not-proved
{
    static int key, value;
    int status = pthread_mutex_unlock(&left_held);
    if (key != n)
        value = (key = n) / 2;
    pthread_mutex_lock(&left_held);
    return value + status;
}

static pthread_mutex_t paired = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;

int checks_its_unlock(int n) // expect: pure
{
    static int key, value;
    pthread_mutex_lock(&paired);
    if (key != n)
        value = (key = n) / 2;
    return pthread_mutex_unlock(&paired) ? -1 : value;
}

static pthread_mutex_t taken_twice = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;

int second_lock_fails(void) // expect: not-proved
{
    static int started;
    if (!started) {
        pthread_mutex_lock(&taken_twice);
        pthread_mutex_lock(&taken_twice);
        pthread_mutex_unlock(&taken_twice);
        started = 1;
    }
    int status = pthread_mutex_unlock(&taken_twice);
    pthread_mutex_lock(&taken_twice);
    return status;
}
