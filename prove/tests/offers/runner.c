/* Runs what the linker made of plan.c. It reads words: the entry, the addresses of fmod and floor,
   and then each piece as its address, its size and its bytes. It writes the outputs of six calls. */

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

static uint64_t word(void) {
    uint64_t word;
    return fread(&word, 8, 1, stdin) ? word : 0;
}

static void jump(uint64_t from, void *to) {
#ifdef __x86_64__
    memcpy((void *)from, "\xff\x25\x02\0\0\0\0\0", 8); /* jmp *2(%rip) */
#else
    memcpy((void *)from, "\x50\0\0\x58\0\x02\x1f\xd6", 8); /* ldr x16, .+8; br x16 */
#endif
    memcpy((void *)(from + 8), &to, 8);
}

int main(void) {
    char *start = (char *)(4 << 20);
    size_t size = 128 << 20;
    int access = PROT_READ | PROT_WRITE | PROT_EXEC;
    if (mmap(start, size, access, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) != start) return 1;
    _Bool (*plan)(const double *, double *) = (void *)word();
    jump(word(), fmod);
    jump(word(), floor);
    for (uint64_t address; (address = word());)
        if (!fread((void *)address, word(), 1, stdin)) return 1;
    for (int n = 0; n < 6; n++) {
        double in[2] = {7.75, n}, out[6];
        if (!plan(in, out)) return 1;
        fwrite(out, sizeof out, 1, stdout);
    }
}
