/* Runs mutants of one plan's code on the same rows, each in a process of its own. It talks in 64-bit
 * words with guest.rs, which also works out the math functions. */
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

enum { ASKS, RAN, CRASHED };
enum { CALL, KERNEL, MATH };
enum { ROWS = 4096, INPUTS = 3, OUTPUTS = 3, STUBS = 64, MEMOS = 65521, FINISHED = 40 };
#define IMAGE ((uint32_t *)0x1000000000)
#define JUNK -12345.678

static struct { uint64_t bytes, scratch, stages; double rows[ROWS][INPUTS]; } job;
static struct stage {
    uint64_t kind, function, result;
    struct { uint64_t is_column; union { uint64_t column; double constant; }; } operands[2];
} *stages;
static struct question { uint64_t tag, function; double a, b; } question;
static struct {
    struct { struct question question; double answer; } memos[MEMOS];
    struct { uint64_t succeeded; double outputs[OUTPUTS]; } results[ROWS];
} *shared;

static void receive(void *place, size_t size) {
    for (ssize_t done; size; size -= done, place += done)
        if ((done = read(0, place, size)) <= 0) _exit(0);
}

static void say(const void *place, size_t size) {
    if (write(1, place, size) != size) _exit(1);
}

static double math(uint64_t function, double a, double b) {
    uint64_t words[4];
    question = (struct question){ASKS, function + 1, a, b};
    memcpy(words, &question, sizeof words);
    __auto_type memo = &shared->memos[(words[1] + words[2] % MEMOS * 31 + words[3] % MEMOS * 997) % MEMOS];
    if (memcmp(&memo->question, &question, sizeof question)) {
        sigset_t all, usual; /* The time limit must not end it in the middle. */
        sigfillset(&all), sigprocmask(SIG_BLOCK, &all, &usual);
        say(&question, sizeof question), receive(&memo->answer, 8), memo->question = question;
        sigprocmask(SIG_SETMASK, &usual, NULL);
    }
    return memo->answer;
}

static void run_calls(void) {
    for (int row = 0; row < ROWS; row++) {
        double written[OUTPUTS] = {JUNK, JUNK, JUNK};
        unsigned char (*call)(const double *, double *) = (void *)stages->function;
        shared->results[row].succeeded = call(job.rows[row], written);
        memcpy(shared->results[row].outputs, written, sizeof written);
    }
}

static void run_batch(void) {
    size_t count = INPUTS + OUTPUTS + job.scratch;
    double **columns = calloc(count, sizeof *columns);
    unsigned char *succeeded = memset(malloc(ROWS), 1, ROWS);
    for (size_t column = 0; column < count; column++) {
        columns[column] = malloc(8 * ROWS);
        for (int row = 0; row < ROWS; row++) columns[column][row] = column < INPUTS ? job.rows[row][column] : JUNK;
    }
    for (struct stage *stage = stages; stage < stages + job.stages; stage++) {
        void (*kernel)(double **, unsigned char *, size_t) = (void *)stage->function;
        if (stage->kind == KERNEL) kernel(columns, succeeded, ROWS);
        for (int row = 0; stage->kind == MATH && row < ROWS; row++) {
            double x[2];
            for (int i = 0; i < 2; i++) {
                __auto_type operand = stage->operands[i];
                x[i] = operand.is_column ? columns[operand.column][row] : operand.constant;
            }
            columns[stage->result][row] = math(stage->function, x[0], x[1]);
        }
    }
    for (int row = 0; row < ROWS; row++) {
        shared->results[row].succeeded = succeeded[row];
        for (int i = 0; i < OUTPUTS; i++) shared->results[row].outputs[i] = columns[INPUTS + i][row];
    }
}

int main(void) {
    receive(&job, sizeof job);
    receive(stages = calloc(job.stages, sizeof *stages), job.stages * sizeof *stages);
    int access = PROT_READ | PROT_WRITE;
    size_t size = 16 * STUBS + job.bytes;
    shared = mmap(NULL, sizeof *shared, access, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (mmap(IMAGE, size, access, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0) == MAP_FAILED) return 1;
    for (uint32_t n = 0; n < STUBS; n++) { /* mov x0, n; mov w16, math; br x16 */
        uint32_t low = (uintptr_t)math & 0xffff, high = (uintptr_t)math >> 16;
        memcpy(IMAGE + 4 * n, (uint32_t[]){0xd2800000 | n << 5, 0x52800010 | low << 5, 0x72a00010 | high << 5, 0xd61f0200}, 16);
    }
    /* qemu would report a fault that nothing handles, and dump its core. */
    static char own_stack[1 << 18];
    sigaltstack(&(stack_t){.ss_sp = own_stack, .ss_size = sizeof own_stack}, NULL);
    int signals[] = {SIGILL, SIGSEGV, SIGBUS, SIGTRAP, SIGABRT, SIGVTALRM};
    for (int i = 0; i < 6; i++) sigaction(signals[i], &(struct sigaction){.sa_handler = _exit, .sa_flags = SA_ONSTACK}, NULL);

    for (int status;;) {
        receive(IMAGE + 4 * STUBS, job.bytes);
        if (fork() == 0) {
            mprotect(IMAGE, size, PROT_READ | PROT_EXEC);
            setitimer(ITIMER_VIRTUAL, &(struct itimerval){.it_value.tv_sec = 1}, NULL);
            alarm(60);
            stages->kind == CALL ? run_calls() : run_batch();
            _exit(FINISHED);
        }
        if (wait(&status) < 0) return 1;
        uint64_t tag = WIFEXITED(status) && WEXITSTATUS(status) == FINISHED ? RAN : CRASHED;
        say(&tag, sizeof tag);
        if (tag == RAN) say(shared->results, sizeof shared->results);
    }
}
