/* Runs two instructions on each state from standard input, and writes the state that follows.
 * A return from a signal loads every register, and the next signal saves them. */
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <ucontext.h>
#include <unistd.h>

/* The code follows the stack, and all else near it faults when it is run. */
#define CODE ((uint32_t *)0x1000000000)
#define PAGE 0x10000

static struct {
    uint64_t registers[96], flags, pc, instructions, stack[128];
} state;

static char *const stack = (char *)CODE - sizeof state.stack;

static void next(int signal, siginfo_t *info, void *context) {
    mcontext_t *cpu = &((ucontext_t *)context)->uc_mcontext;
    struct fpsimd_context *floats = (void *)cpu->__reserved;
    if (signal != SIGUSR1) {
        memcpy(state.registers, cpu->regs, sizeof cpu->regs);
        memcpy(state.registers + 32, floats->vregs, sizeof floats->vregs);
        memcpy(state.stack, stack, sizeof state.stack);
        state.registers[31] = cpu->sp, state.flags = cpu->pstate >> 28 & 15, state.pc = cpu->pc;
        fwrite(&state, sizeof state, 1, stdout);
    }
    if (fread(&state, sizeof state, 1, stdin) != 1) exit(0);
    memcpy(cpu->regs, state.registers, sizeof cpu->regs);
    memcpy(floats->vregs, state.registers + 32, sizeof floats->vregs);
    memcpy(stack, state.stack, sizeof state.stack);
    cpu->sp = state.registers[31], cpu->pstate = state.flags << 28, cpu->pc = (uint64_t)CODE;
    mprotect(CODE, PAGE, PROT_READ | PROT_WRITE);
    memcpy(CODE, &state.instructions, sizeof state.instructions);
    mprotect(CODE, PAGE, PROT_READ | PROT_EXEC);
    alarm(60);
}

int main(void) {
    static char own_stack[1 << 18];
    int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED;
    if (mmap((char *)CODE - PAGE, 2 * PAGE, PROT_READ | PROT_WRITE, flags, -1, 0) == MAP_FAILED) return 1;
    sigaltstack(&(stack_t){.ss_sp = own_stack, .ss_size = sizeof own_stack}, NULL);
    struct sigaction action = {.sa_sigaction = next, .sa_flags = SA_SIGINFO | SA_ONSTACK};
    int signals[] = {SIGUSR1, SIGILL, SIGSEGV, SIGBUS, SIGTRAP};
    for (int i = 0; i < 5; i++) sigaction(signals[i], &action, NULL);
    return raise(SIGUSR1), 1;
}
