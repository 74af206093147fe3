/* Multiplies two N x N matrices. Usage: matrices N [REPEATS], where REPEATS makes it print the seconds of one run. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static double run(long n, double *a, double *b, double *c) {
    for (long i = 0; i < n * n; i++) {
        a[i] = i % 7;
        b[i] = i % 5;
    }
    for (long i = 0; i < n; i++) {
        for (long j = 0; j < n; j++) {
            double sum = 0;
            for (long k = 0; k < n; k++) {
                sum += a[i * n + k] * b[k * n + j];
            }
            c[i * n + j] = sum;
        }
    }
    return c[n];
}

int main(int argc, char **argv) {
    long n = argc > 1 ? atol(argv[1]) : 25, repeats = argc > 2 ? atol(argv[2]) : 1;
    double *a = malloc(n * n * sizeof *a), *b = malloc(n * n * sizeof *b), *c = malloc(n * n * sizeof *c), sum = 0;
    for (long repeat = 0; repeat < repeats; repeat++) {
        sum += run(n, a, b, c);
    }
    if (argc > 2) {
        printf("%g\n", (double)clock() / CLOCKS_PER_SEC / repeats);
    }
    return sum < 0;
}
