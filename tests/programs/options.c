/* Prices N call options by Black-Scholes, 100 times over. Usage: options N [REPEATS], as for matrices.c. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

struct option {
    double spot, strike, rate, volatility, years, price;
};

static double normal(double x) { return erfc(-x / sqrt(2)) / 2; }

static void price(struct option *o) {
    double spread = o->volatility * sqrt(o->years);
    double d = (log(o->spot / o->strike) + o->rate * o->years) / spread + spread / 2;
    o->price = o->spot * normal(d) - o->strike * exp(-o->rate * o->years) * normal(d - spread);
}

int main(int argc, char **argv) {
    long n = argc > 1 ? atol(argv[1]) : 16, repeats = argc > 2 ? atol(argv[2]) : 1;
    struct option *options = malloc(n * sizeof *options);
    for (long i = 0; i < n; i++) {
        options[i] = (struct option){80 + i % 41, 100, 0.03, 0.1 + i % 5 / 10.0, 0.25 + i % 8 / 4.0, 0};
    }
    for (long pass = 0; pass < 100 * repeats; pass++) {
        for (long i = 0; i < n; i++) {
            price(&options[i]);
        }
    }
    if (argc > 2) {
        printf("%g\n", (double)clock() / CLOCKS_PER_SEC / repeats);
    }
    return options[n - 1].price < 0;
}
