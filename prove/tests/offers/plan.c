/* Each kind of reference that a linker must resolve. */

double outside_rem(double, double), outside_floor(double);
void unlisted(void);

const double weights[4] = {0.5, 1.25, -3.0, 1e10};
int counter;

__attribute__((noinline)) double twice(double x) { return x + x; }
static double third(double x) { return x / 3.0; }
static double (*const steps[3])(double) = {twice, third, outside_floor};

__attribute__((noinline)) static double chosen(int n, double x) {
    switch (n) {
    case 0: return x + 0.1;
    case 1: return x * 0.2;
    case 2: return x - 0.3;
    case 3: return x / 0.4;
    case 4: return -x;
    case 5: return outside_rem(x, 0.6);
    default: counter++; unlisted(); return 0.0;
    }
}

_Bool plan(const double *in, double *out) {
    typedef double pair __attribute__((vector_size(16)));
    int n = (int)in[1];
    pair both = (pair){in[0], in[1]} * (pair){0.7, 0.9};
    out[0] = weights[n % 4] * in[0] + weights[2];
    out[1] = steps[n % 3](in[0]);
    out[2] = chosen(n, in[0]);
    out[3] = twice(outside_floor(in[0]));
    __builtin_memcpy(out + 4, &both, sizeof both);
    return 1;
}
