/* Runs histories of a library, each in a new process that starts from its initial state.
 *
 * Input is numbers. A history is its length, then for each call: the function, the number of
 * parameters, and a choice from each one's pool. Output is a line for each history, with a hash of
 * each observation and a `;` after each call that returned. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MAX_BUFFERS = 1024, CPU_MICROSECONDS = 150000, WALL_SECONDS = 3 };

void obspure_call(int function, const int *choices);

static FILE *report;

void obspure_see(const void *bytes, unsigned long size)
{
    unsigned long long hash = 14695981039346656037ULL;
    for (const unsigned char *byte = bytes; size--; byte++)
        hash = (hash ^ *byte) * 1099511628211ULL;
    fprintf(report, "%llx ", hash);
}

void obspure_see_text(const char *text)
{
    obspure_see(text, strlen(text));
}

/* A copy of `contents`, at one address for each slot, that ends at a page which cannot be used. */
void *obspure_memory(int slot, const void *contents, unsigned long size)
{
    static char *buffers[MAX_BUFFERS];
    if (!buffers[slot]) {
        size_t page = sysconf(_SC_PAGESIZE), room = (size / page + 1) * page;
        char *start = mmap(NULL, room + page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        mprotect(start + room, page, PROT_NONE);
        buffers[slot] = start + room - size;
    }
    return memcpy(buffers[slot], contents, size);
}

static void limit(int resource, rlim_t most)
{
    setrlimit(resource, &(struct rlimit){most, most});
}

static void run(const int *call, int length)
{
    alarm(WALL_SECONDS);
    for (; length--; call += 2 + call[1]) {
        setitimer(ITIMER_PROF, &(struct itimerval){.it_value.tv_usec = CPU_MICROSECONDS}, NULL);
        obspure_call(call[0], call + 2);
        fputc(';', report);
        fflush(report);
    }
    _exit(0);
}

int main(void)
{
    int *input = NULL;
    size_t size = 0, room = 0;
    for (int number; scanf("%d", &number) == 1; input[size++] = number)
        if (size == room && !(input = realloc(input, (room = 2 * room + 1024) * sizeof *input)))
            return 1;

    report = fdopen(dup(STDOUT_FILENO), "w");
    int nowhere = open("/dev/null", O_RDWR);
    for (int stream = 0; stream < 3; stream++)
        dup2(nowhere, stream);
    limit(RLIMIT_AS, (rlim_t)1 << 30);
    limit(RLIMIT_FSIZE, 0);
    limit(RLIMIT_CORE, 0);

    for (const int *next = input; next != input + size;) {
        int length = *next++;
        if (fork() == 0)
            run(next, length);
        wait(NULL);
        fputc('\n', report);
        fflush(report);
        while (length--)
            next += 2 + next[1];
    }
    _exit(0);
}
